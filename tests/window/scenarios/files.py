"""Import and export through the file browser."""

from pathlib import Path

import bpy
from driver import api, jobs
from scenarios.keys import generated


def confirm(user, operator, path, done=bool, **options):
    """Open the file browser on a path, and press Return. A short job may be `done` before it is seen."""
    bpy.context.preferences.view.filebrowser_display_type = "SCREEN"
    with user.context():
        operator("INVOKE_DEFAULT", True, filepath=str(path), **options)
    yield from user.until(lambda: any(area.type == "FILE_BROWSER" for area in user.window.screen.areas), 10)
    yield from user.settle()
    yield from user.move(500, 300)
    yield from user.send("RET", "PRESS")
    yield from user.until(lambda: jobs.running() or done(), 10)


def scenario_export_and_import_show_progress_and_stop_at_esc(user):
    before = yield from generated(user, "ambient", 6)
    target, names = Path.home() / "people.glb", bpy.data.objects.keys()
    target.write_text("older")
    yield from confirm(user, bpy.ops.passerby.export_crowd, target, format="gltf")
    yield from user.screenshot("exporting")
    yield from user.press("ESC")
    yield from user.until_idle()
    assert target.read_text() == "older" and bpy.data.objects.keys() == names and len(bpy.data.scenes) == 1

    rows = [f"{person},{time},{time * 0.01},{person}" for person in range(400) for time in range(600)]
    (recording := Path.home() / "long.csv").write_text("\n".join(["id,time,x,y", *rows]))
    yield from confirm(user, bpy.ops.passerby.import_recording, recording)
    yield from user.press("ESC")
    yield from user.until_idle()
    assert bpy.data.objects.keys() == names

    tracks = Path.home() / "tracks.csv"
    yield from confirm(user, bpy.ops.passerby.export_tracks, tracks, tracks.exists)
    yield from user.until_idle()
    yield from confirm(user, bpy.ops.passerby.import_recording, tracks, lambda: len(api.crowds()) == 2)
    yield from user.until_idle()
    assert [len(api.tracks(crowd)) for crowd in api.crowds()] == [len(before)] * 2
