"""What an artist may do while long work runs."""

import bpy
from driver import api, installed, jobs

preview = installed("addon.ui.flow.preview")


def delete(user):
    yield from user.press("DEL")


def undo(user):
    yield from user.press("Z", ctrl=True)


def load(user):
    bpy.ops.wm.read_homefile()
    yield


def change_scene(user):
    user.window.scene = bpy.data.scenes.new("Other")
    yield


def scenario_generate_leaves_the_view_free_and_stops_at_esc_undo_or_delete(user):
    yield from add_slow_crowd(user, "ambient")
    before = bpy.data.objects.keys()
    yield from begin_generating(user)
    distance = user.region().data.view_distance
    yield from user.send("WHEELDOWNMOUSE", "PRESS")
    yield from user.screenshot("progress")
    assert jobs.running() and user.region().data.view_distance > distance
    yield from user.press("ESC")
    assert not jobs.running() and bpy.data.objects.keys() == before
    yield from user.keep()
    for interrupt in (undo, delete):
        yield from begin_generating(user)
        yield from interrupt(user)
        yield from user.settle()
        assert not jobs.running() and not user.window.modal_operators
    assert sorted(bpy.data.objects.keys()) == ["Camera", "Light"]


def scenario_generate_outlasts_a_change_of_scene_and_stops_at_a_load(user):
    yield from add_slow_crowd(user, "ambient")
    yield from begin_generating(user)
    yield from change_scene(user)
    yield from user.settle()
    assert jobs.running()
    yield from load(user)
    yield from user.settle()
    assert not jobs.running() and not user.window.modal_operators


def scenario_preview_closes_while_getting_ready(user):
    user.unfold("PASSERBY_PT_flow_preview")
    for interrupt in (delete, undo, change_scene, load):
        yield from add_slow_crowd(user, "flow")
        bpy.context.window_manager.passerby_overlay.site = True
        yield from user.click_button("action='play'", across=0.2)
        yield from user.move_to_viewport()
        assert preview.current().simulation is None
        yield from interrupt(user)
        yield from user.until(lambda: preview.current() is None)
        for crowd in api.crowds():
            api.remove_crowd(crowd)


def add_slow_crowd(user, engine):
    with user.context():
        bpy.ops.passerby.add_crowd(engine=engine)
    if engine == "flow":  # reading an animated goal plays the whole shot
        bpy.context.scene.frame_end = 40_000
        user.crowd.passerby.flow.goals[0].object.keyframe_insert("location", frame=1)
    else:
        user.crowd.scale, user.crowd.passerby.ambient.people = (30, 30, 30), 50_000
    yield from user.keep()


def begin_generating(user):
    yield from user.click_button("passerby.generate(")
    yield from user.move_to_viewport()
    assert jobs.running()


def scenario_esc_stops_playback_first_and_jobs_leave_no_status_behind(user):
    def status_bar(picture):
        return picture[:22, :250]

    yield from add_slow_crowd(user, "ambient")
    yield from user.move_to_viewport()
    idle = status_bar((yield from user.screenshot("idle")))
    yield from begin_generating(user)
    yield from user.press("SPACE")
    assert user.window.screen.is_animation_playing
    yield from user.press("ESC")
    assert jobs.running() and not user.window.screen.is_animation_playing
    assert (status_bar((yield from user.screenshot("busy"))) != idle).any()
    for step in ("PAGE_DOWN", "ESC", "PAGE_UP"):  # it ends in another workspace
        yield from user.press(step, ctrl=step != "ESC")
        yield from user.settle()
    assert not jobs.running()
    assert (status_bar((yield from user.screenshot("stopped"))) == idle).all()

    user.crowd.scale, user.crowd.passerby.ambient.people, bpy.context.scene.frame_end = (1, 1, 1), 5, 24
    user.crowd.passerby.bake.kind = "empties"
    yield from user.click_button("passerby.generate(")
    yield from user.move_to_viewport()
    yield from user.until_idle()
    assert (status_bar((yield from user.screenshot("done"))) == idle).all()
    with user.context():
        bpy.ops.passerby.show_pass("INVOKE_DEFAULT")
    yield from user.until(lambda: not jobs.running())
    assert not user.window.modal_operators  # one that lingers goes on to report "Cancelled"
    yield from user.until(lambda: len(bpy.context.window_manager.windows) == 2, 10)
    yield from user.screenshot("pass")
    with bpy.context.temp_override(window=bpy.context.window_manager.windows[1]):
        bpy.ops.wm.window_close()
