"""Stored and passed paths, across systems and across saves."""

import os
import shutil

import numpy as np
import pytest

pytest.importorskip("bpy")
import biped_rig

from passerby.addon import api
from passerby.addon.characters.entries import is_checked
from passerby.addon.scene.stage import located
from passerby.core.formats.tracks_file import write_tracks
from passerby.core.tracks import Tracks

pytestmark = pytest.mark.windows


@pytest.fixture(scope="module")
def walker_file(addon, tmp_path_factory):
    addon.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    biped_rig.walker()
    addon.ops.export_scene.gltf(filepath=str(path := tmp_path_factory.mktemp("walker") / "a.glb"))
    return path


@pytest.fixture
def project(walker_file, blender, tmp_path):
    """A folder with a character and a recording, and an empty one beside it."""
    for folder in ("project/chars", "other/deep"):
        (tmp_path / folder).mkdir(parents=True)
    shutil.copy(walker_file, tmp_path / "project/chars")
    tracks = Tracks.from_paths([np.array([(0, 0, 0), (1, 1.2, 0)], float)], radius=0.3)
    write_tracks(tmp_path / "project/walk.csv", tracks)
    blender.context.scene.frame_end = 12
    return tmp_path / "project"


def save(bpy, path, **options):
    bpy.ops.wm.save_as_mainfile(filepath=str(path), **options)


def reopened(bpy, path):
    bpy.ops.wm.open_mainfile(filepath=str(path))
    return api.crowds()[0]


def cast_crowd(project, prefix="//"):
    crowd = api.import_recording(project / "walk.csv")
    crowd.passerby.recording.path, crowd.passerby.bake.kind = f"{prefix}walk.csv", "empties"
    api.add_character(crowd, f"{prefix}chars/a.glb", clips=f"{prefix}chars/a.glb")
    api.generate(crowd)
    return crowd


def stored(crowd):
    (entry,) = crowd.passerby.characters.entries
    return [entry.path, entry.clips[0].path, crowd.passerby.recording.path]


def assert_whole(crowd, prefix):
    assert stored(crowd) == [prefix + name for name in ("chars/a.glb", "chars/a.glb", "walk.csv")]
    assert not api.is_outdated(crowd)
    assert is_checked(crowd.passerby.characters.entries[0])
    assert len(api.generate(crowd).tracks) == 1


@pytest.mark.parametrize("path", [r"//chars\a.glb", r"//..\project\chars\a.glb", r"//Chars\A.glb"])
def test_a_character_stored_on_windows_is_found(blender, project, path):
    save(blender, project / "shot.blend")
    assert "walk" in api.add_character(api.add_crowd(), path).found.lower()


def test_backslashes_part_folders_in_what_is_written(blender, project):
    save(blender, project / "shot.blend")
    api.export_setup(api.add_crowd(), r"//out\scene.json")
    assert (project / "out" / "scene.json").is_file()
    assert api.import_setup(r"//out\scene.json")
    assert located(rf"{project}\out\new.json") == project / "out" / "new.json"


def test_a_drive_that_is_not_there_is_named(blender):
    with pytest.raises(api.InputError, match=r'^"a.glb": there is no such file in Q:\\chars\.'):
        api.add_character(api.add_crowd(), r"Q:\chars\a.glb")


def test_save_as_takes_the_paths_along(blender, project):
    save(blender, project / "shot.blend")
    crowd = cast_crowd(project)
    save(blender, target := project.parent / "other/deep/shot.blend")
    assert_whole(crowd, "//../../project/")
    assert_whole(reopened(blender, target), "//../../project/")


def test_an_outdated_crowd_stays_so(blender, project):
    save(blender, project / "shot.blend")
    crowd = cast_crowd(project)
    crowd.passerby.recording.skip = 0.1
    save(blender, project.parent / "other/shot.blend")
    assert api.is_outdated(crowd)


def test_a_copy_and_a_failed_save_leave_the_open_file_as_it_was(blender, project):
    save(blender, project / "shot.blend")
    crowd = cast_crowd(project)
    with pytest.raises(RuntimeError):
        save(blender, project / "no such folder/shot.blend")
    save(blender, target := project.parent / "other/shot.blend", copy=True)
    assert_whole(crowd, "//")
    assert_whole(reopened(blender, target), "//../project/")


def test_after_its_first_save_a_project_can_move(blender, project):
    cast_crowd(project, f"{project}{os.sep}")
    save(blender, project / "shot.blend")
    moved = project.rename(project.with_name("moved"))
    assert_whole(reopened(blender, moved / "shot.blend"), "//")


def test_the_first_save_keeps_what_was_found_in_the_working_folder(blender, project, monkeypatch):
    monkeypatch.chdir(project)
    crowd = cast_crowd(project)
    save(blender, project.parent / "other/shot.blend")
    assert_whole(crowd, "//../project/")


def test_an_appended_crowd_finds_its_files(blender, project):
    save(blender, project / "shot.blend")
    name = cast_crowd(project).users_collection[0].name
    save(blender, project / "shot.blend")
    blender.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    blender.context.scene.frame_end = 12
    save(blender, project.parent / "other/shot.blend")
    blender.ops.wm.append(directory=str(project / "shot.blend" / "Collection"), filename=name)
    assert_whole(api.crowds()[0], "//../project/")
