"""The sidebar in a real window, worked by mouse and keyboard."""

import pytest
from window.session import is_possible, open_window

pytestmark = pytest.mark.skipif(not is_possible(), reason="needs Debian's blender, xvfb and xdotool")

ADD_CROWD, GENERATE = 50, 98  # pixels below the top of the sidebar
OBJECTS = "sorted(bpy.data.objects.keys())"


def test_generate_shows_progress_stays_responsive_and_can_be_stopped_or_undone(tmp_path):
    with open_window(tmp_path, 800, 500) as window:
        window.open_tab()
        window.click_row(ADD_CROWD)
        window.wait("api.crowds()")
        window.ask("api.crowds()[0].passerby.ambient.people = 10\nbpy.ops.ed.undo_push(message='Few')")
        window.ask("c = api.crowds()[0]\nc.scale = 30, 30, 1\nc.passerby.ambient.people = 50_000\nNone")
        window.ask("bpy.ops.ed.undo_push(message='Many')")

        for key in ("Escape", "ctrl+z"):
            window.click_row(GENERATE)
            window.wait("jobs.running() and 0.05 < jobs.running().fraction")
            distance = window.ask("viewport().spaces.active.region_3d.view_distance")
            window.input("mousemove", 200, 250)
            window.input("click", 5)
            window.wait(f"viewport().spaces.active.region_3d.view_distance > {distance}")
            assert window.ask("jobs.running()")
            window.input("key", key)
            window.wait("not jobs.running()")
            assert window.ask(OBJECTS) == ["Crowd"]

        window.click_row(GENERATE)
        window.wait(f"{OBJECTS} == ['Crowd', 'People']")
        assert window.ask("len(api.tracks(api.crowds()[0]).at(5.0)[0])") in range(8, 15)
        window.input("key", "ctrl+z")
        window.wait(f"{OBJECTS} == ['Crowd']")

        window.ask("c = api.crowds()[0]\nc.scale = 30, 30, 1\nc.passerby.ambient.people = 50_000\nNone")
        window.click_row(GENERATE)
        window.wait("jobs.running()")
        window.ask("bpy.data.objects.remove(c)")
        window.wait("not jobs.running()")
        assert window.ask(OBJECTS) == [] and "Traceback" not in window.log()
