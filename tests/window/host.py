"""Runs inside Blender. It reads scenarios' names from standard input, and plays one step at each tick."""

import faulthandler
import importlib
import os
import select
import sys
import traceback
from pathlib import Path

import bpy
import gpu

sys.dont_write_bytecode = True
sys.path.insert(0, str(Path(__file__).resolve().parent))

from driver import Driver

BACKEND, PICTURES = sys.argv[-2:]
PATIENCE = 240  # seconds for one scenario


def play(name):
    module, function = name.split(".")
    user = Driver(Path(PICTURES, BACKEND, name))
    try:
        assert gpu.platform.backend_type_get() == BACKEND.upper(), f"Blender could not start {BACKEND}"
        yield from user.start_afresh()
        yield from getattr(importlib.import_module(f"scenarios.{module}"), f"scenario_{function}")(user)
    except Exception:
        traceback.print_exc()
        yield from user.screenshot("failure")
        return "failed"
    return "passed"


def serve():
    while True:
        while not select.select([sys.stdin], [], [], 0)[0]:
            yield
        if not (name := sys.stdin.readline().strip()):
            return
        faulthandler.dump_traceback_later(PATIENCE, exit=True)  # even if Blender hangs
        ending = yield from play(name)
        sys.stderr.flush()
        print(f"\nSCENARIO {ending}", flush=True)


def tick():
    try:
        next(steps)
    except StopIteration:
        os._exit(0)
    except BaseException:  # not even a screenshot works
        traceback.print_exc()
        os._exit(1)
    return 0.01


preferences = bpy.context.preferences
preferences.use_preferences_save = preferences.view.show_splash = preferences.view.show_tooltips = False
preferences.view.render_display_type, preferences.view.smooth_view = "NONE", 0
preferences.system.viewport_aa, preferences.system.use_region_overlap = "OFF", False  # quicker in software
steps = serve()
bpy.app.timers.register(tick, first_interval=0.5, persistent=True)
