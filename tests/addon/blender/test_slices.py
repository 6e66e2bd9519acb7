"""What the user may do between two slices of long work. Reading freed memory need not crash, so each test
asks that the work is not resumed at all."""

import numpy as np
import pytest

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from passerby.addon import api
from passerby.addon.baking import rebaking
from passerby.addon.blender.slices import SlicedWork
from passerby.addon.directing import checking, editing
from passerby.addon.generating import generating, generating_all
from passerby.addon.gpu.image import pass_image
from passerby.addon.scene.stage import Stage
from passerby.addon.ui.flow import preview
from passerby.addon.ui.site import overlay
from passerby.core.work import Progress


def small_crowd(engine):
    bpy.context.scene.frame_end = 12
    crowd = api.add_crowd(engine)
    crowd.passerby.flow.people = crowd.passerby.ambient.people = 4
    crowd.passerby.bake.kind, crowd.passerby.passes.backend = "empties", "numpy"
    return crowd


def remove_view_layer(_crowd):
    scene, layer = bpy.context.scene, bpy.context.view_layer
    bpy.context.window.view_layer = scene.view_layers.new("Other")
    scene.view_layers.remove(layer)


def change_scene(_crowd):
    bpy.context.window.scene = bpy.data.scenes.new("Other")


def remove_scene(crowd):
    scene = bpy.context.scene
    change_scene(crowd)
    bpy.data.scenes.remove(scene)


def outgrow_goals(crowd):
    """Until Blender moves the rows."""
    goals = crowd.passerby.flow.goals
    first = goals[0].as_pointer()
    while goals[0].as_pointer() == first:
        goals.add().object = goals[0].object


REMOVALS = {
    "crowd": api.remove_crowd,
    "crowd, unlinked": lambda crowd: crowd.users_collection[0].objects.unlink(crowd),
    "settings": lambda crowd: crowd.property_unset("passerby"),
    "goal row": lambda crowd: crowd.passerby.flow.goals.remove(0),
    "moved rows": outgrow_goals,
    "view layer": remove_view_layer,
    "scene": remove_scene,
}
JOBS = {
    "generate": generating,
    "generate all": lambda stage, _: generating_all(stage),
    "bake": rebaking,
    "re-roll": lambda stage, crowd: editing.rerolling(stage, crowd, api.tracks(crowd).ids[:1].tolist()),
    "top up": editing.topping_up,
    "check": lambda stage, _: checking.checking(stage),
    "show a pass": pass_image,
}


def run_out(work):
    while True:
        work.advance(0.05)


@pytest.mark.parametrize("removal", REMOVALS)
def test_work_is_closed_and_not_resumed_after_a_removal(blender, removal):
    crowd, log = small_crowd("flow"), []

    def work():
        try:
            while True:
                yield Progress(0.0, "Working")
                log.append("resumed")
        finally:
            log.append("closed")

    sliced = SlicedWork(work(), bpy.context.scene)
    sliced.advance(0.0)
    REMOVALS[removal](crowd)
    with pytest.raises(ReferenceError):
        sliced.advance(0.0)
    assert log == ["closed"]


@pytest.mark.parametrize("job", JOBS)
def test_every_job_outlasts_a_change_of_scene_and_ends_with_its_crowd(blender, job):
    crowd, stage = small_crowd("ambient"), Stage.of()
    api.generate(crowd)
    work = SlicedWork(JOBS[job](stage, crowd), stage.scene)
    work.advance(0.0)
    change_scene(crowd)
    stage.scene.view_layers.new("Harmless")
    with pytest.raises(StopIteration):
        run_out(work)
    assert not bpy.context.scene.objects and len(stage.scene.objects) == 1 + len(api.tracks(crowd))

    work = SlicedWork(JOBS[job](stage, crowd), stage.scene)
    work.advance(0.0)
    api.remove_crowd(crowd)
    with pytest.raises(ReferenceError):
        run_out(work)
    assert not bpy.data.objects


@pytest.mark.parametrize("kind", ["empties", "instances", "rigs"])
@pytest.mark.parametrize("loss", ["collection", "unused data"])
def test_a_bake_that_loses_its_data_half_way_leaves_the_crowd_usable(blender, kind, loss):
    crowd = small_crowd("flow")
    crowd.passerby.flow.people, crowd.passerby.bake.kind = 2, kind
    work, before = SlicedWork(generating(Stage.of(), crowd), bpy.context.scene), len(bpy.data.objects)
    while len(bpy.data.objects) == before:
        work.advance(0.0)
    if loss == "collection":
        bpy.data.collections.remove(bpy.data.collections["Crowd People"])
    else:
        bpy.data.orphans_purge(do_recursive=True)
    with pytest.raises(ReferenceError):
        run_out(work)
    assert len(bpy.data.objects) == before and api.tracks(crowd) is None


@pytest.mark.parametrize("removal", REMOVALS)
@pytest.mark.parametrize("ticks", [1, 3])
def test_the_preview_follows_a_removal_while_it_gets_ready(blender, monkeypatch, removal, ticks):
    monkeypatch.setattr(preview, "SLICE", 0.0)
    crowd = small_crowd("flow")
    goal = crowd.passerby.flow.goals[0].object
    goal.keyframe_insert("location", frame=1)  # so that reading it pauses, with its row in hand
    running = preview.reset(crowd)
    running.next_look = np.inf  # the removal falls between two looks at the set-up
    for _ in range(ticks):
        preview.tick()
    assert running.simulation is None
    REMOVALS[removal](crowd)
    preview.tick()
    assert running.work is None
    monkeypatch.setattr(preview, "SLICE", 0.05)
    while preview.tick() and running.view is None and not running.problem:
        pass
    if removal == "goal row":
        assert "no goal" in running.problem
    elif removal in ("view layer", "moved rows"):
        assert len(running.simulation.people) == 4
    else:
        assert preview.current() is None
    preview.close()


def test_the_site_overlay_begins_again_without_its_view_layer(blender):
    crowd = small_crowd("ambient")
    bpy.context.window_manager.passerby_overlay.site = True
    overlay.refresh()
    remove_view_layer(crowd)
    overlay.refresh()
    assert overlay._state.work is None and not overlay._state.lines
    overlay.refresh()
    while overlay._state.work is not None:
        overlay.refresh()
    assert np.abs(overlay._state.lines["area"].points).max() == pytest.approx(10, abs=0.5)
    bpy.context.window_manager.passerby_overlay.site = False
