"""Set-ups and tracks in a .blend: saved, appended, linked, from older and from newer releases."""

from dataclasses import replace

import numpy as np
import pytest

bpy = pytest.importorskip("bpy")

import layouts

from passerby.addon import api
from passerby.addon.scene import store
from passerby.addon.scene.properties import read_values
from passerby.core.tracks import Tracks
from support import ROOT


@pytest.fixture
def crowd(blender):
    bpy.context.scene.frame_end = 24
    crowd = api.add_crowd()
    crowd.passerby.ambient.people, crowd.passerby.ambient.radius, crowd.passerby.bake.kind = (
        6,
        0.25,
        "empties",
    )
    bpy.ops.mesh.primitive_cube_add()
    api.add_obstacles(crowd, [bpy.context.object])
    api.generate(crowd)
    return crowd


def as_bytes(tracks):
    columns = {name: getattr(tracks, name) for name in store.FIELDS} | {**tracks.traits, **tracks.states}
    return {name: values.tobytes() for name, values in columns.items()}


def saved(folder):
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "shot.blend"), copy=True)
    return str(folder / "shot.blend")


def bring(path, kind, *, link=False):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.frame_end = 24
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(
        directory=f"{path}/{kind}", filename="Crowd", instance_collections=False
    )
    return api.crowds()[0]


def test_tracks_are_kept_to_the_bit(crowd, tmp_path):
    random = np.random.default_rng(1)
    tracks = Tracks.from_paths([random.normal(size=(5, 3)) * 1e6 for _ in range(9)], radius=random.random(9))
    tracks = replace(tracks.with_traits(locked=1), states={"team": random.random(45)})
    store.save_tracks(crowd, tracks)
    bpy.ops.wm.open_mainfile(filepath=saved(tmp_path))
    assert as_bytes(api.tracks(*api.crowds())) == as_bytes(tracks)


@pytest.mark.parametrize("way", ["open", "Collection", "Object"])
def test_a_crowd_is_the_same_when_reopened_or_appended(crowd, tmp_path, way):
    values, tracks, path = read_values(crowd.passerby.ambient), as_bytes(api.tracks(crowd)), saved(tmp_path)
    bpy.ops.wm.open_mainfile(filepath=path) if way == "open" else bring(path, way)
    (crowd,) = api.crowds()
    assert read_values(crowd.passerby.ambient) == values and as_bytes(api.tracks(crowd)) == tracks
    assert not api.is_outdated(crowd)
    assert as_bytes(api.generate(crowd).tracks) == tracks
    assert sum("person" in obj for obj in bpy.context.scene.objects) == len(api.tracks(crowd))


@pytest.mark.parametrize("overridden", [False, True])
def test_a_linked_crowd_is_avoided_but_not_changed(crowd, tmp_path, overridden):
    linked = bring(saved(tmp_path), "Collection", link=True)
    if overridden:
        linked.users_collection[0].override_hierarchy_create(bpy.context.scene, bpy.context.view_layer)
        bpy.context.scene.collection.children.unlink(linked.users_collection[0])
        (linked,) = api.crowds()
    layouts.sidebar()
    with pytest.raises(api.InputError, match='"Crowd" is linked from another file'):
        api.generate(linked)
    local = api.add_crowd(name="Local")
    local.passerby.ambient.people, local.passerby.bake.kind = 6, "empties"
    assert list(api.generate_all()) == [local]
    assert local.passerby.result.neighbours == store.paths_checksum(linked)


def test_a_newer_set_up_is_refused_and_left_alone(crowd, tmp_path):
    crowd.passerby.version += 1
    before = len(bpy.data.objects)
    for action in (
        api.generate,
        api.bake,
        api.clear,
        lambda crowd: api.export_setup(crowd, tmp_path / "a.json"),
    ):
        with pytest.raises(api.InputError, match='"Crowd" was set up in a newer Passerby'):
            action(crowd)
    assert len(bpy.data.objects) == before


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [("version", 2, "newer Passerby"), ("arrays", b"PK\3\4 torn", "Generate it again")],
)
def test_newer_or_damaged_tracks_are_refused(crowd, key, value, words):
    crowd.passerby.result.tracks[key] = value
    with pytest.raises(api.InputError, match=words):
        api.bake(crowd)


def test_the_first_format_made_in_blender_4_5_opens_plays_and_regenerates(blender):
    bpy.ops.wm.open_mainfile(filepath=str(ROOT / "tests/samples/setup-1.blend"))
    assert bpy.data.version[:2] == (4, 5)
    flow, teams, ambient = crowds = api.crowds()
    assert [crowd.passerby.engine for crowd in crowds] == ["flow", "teams", "ambient"]
    walkers = ambient.passerby.ambient
    assert (walkers.people, walkers.groups, walkers.planner, walkers.radius) == (
        7,
        "singh_street",
        "weave",
        0.25,
    )
    assert (flow.passerby.flow.people, teams.passerby.teams.preset) == (5, "single_file")
    assert not any(map(api.is_outdated, crowds))
    for _ in ("as stored", "generated anew"):
        bpy.context.scene.frame_set(25)
        depsgraph = bpy.context.evaluated_depsgraph_get()
        found = np.array(
            [
                item.matrix_world.translation[:2]
                for item in depsgraph.object_instances
                if item.is_instance or "person" in item.object.original
            ]
        )
        wanted = np.concatenate([api.tracks(crowd).at(1.0)[1][:, :2] for crowd in crowds])
        assert len(wanted) >= 15
        assert np.linalg.norm(wanted[:, None] - found, axis=2).min(axis=1).max() < 0.005
        api.generate_all()
