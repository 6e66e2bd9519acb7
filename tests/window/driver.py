"""A mouse, a keyboard and a pair of eyes for scenarios. It runs inside Blender.

Blender handles events and redraws only between timer ticks, so whatever takes time is a generator: call it
with `yield from`. Places are pixels from the window's bottom left corner.
"""

import importlib
import shutil
import struct
import time
from pathlib import Path

import bpy
import numpy as np
from bpy_extras.view3d_utils import location_3d_to_region_2d

DIGITS = ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
ROW = 16  # pixels between two looks for a button, which is 20 high


def installed(module):
    """A module of the extension as Blender installed it, such as "addon.api"."""
    return importlib.import_module(f"bl_ext.user_default.passerby.{module}")


api, jobs, live = map(installed, ("addon.api", "addon.ui.jobs", "addon.ui.crowds.live"))
_unfolded = {}  # panels, with the options and the order that they had


class Driver:
    """It keeps no Blender data, and nor should a scenario: undo and loading free it."""

    def __init__(self, pictures):
        self.pictures, self.pointer = pictures, (0, 0)
        self._last_found = {}
        shutil.rmtree(pictures, ignore_errors=True)
        pictures.mkdir(parents=True)

    @property
    def window(self):
        return bpy.context.window_manager.windows[0]

    @property
    def area(self):
        return next(area for area in self.window.screen.areas if area.type == "VIEW_3D")

    @property
    def crowd(self):
        """The first of the scene."""
        return api.crowds()[0]

    def region(self, kind="WINDOW"):
        return next(region for region in self.area.regions if region.type == kind)

    def context(self, kind="WINDOW"):
        """For `with`, around operators that set a scenario up."""
        return bpy.context.temp_override(window=self.window, area=self.area, region=self.region(kind))

    def start_afresh(self):
        """Blender's start-up file less its cube, with the sidebar open at Passerby's tab."""
        yield from self.press("ESC")  # the splash screen, or whatever the last scenario left open
        while _unfolded:
            panel, (options, order) = _unfolded.popitem()
            _register_again(panel, options, order)
        bpy.ops.wm.read_homefile()
        bpy.data.objects.remove(bpy.data.objects["Cube"])
        overlay = self.area.spaces.active.overlay  # the grid is slow in software, and garbled on its Vulkan
        overlay.show_floor = overlay.show_axis_x = overlay.show_axis_y = overlay.show_ortho_grid = False
        yield from self.settle()
        yield from self.move_to_viewport()
        yield from self.press("N")
        yield from self.until(lambda: self.region("UI").active_panel_category != "UNSUPPORTED")
        self.region("UI").active_panel_category = "Passerby"
        yield from self.keep()

    def unfold(self, name):
        """Open a closed panel and put it under the first. Call this before it is first drawn.

        Python can neither find a panel's header nor open it.
        """
        panel = getattr(bpy.types, name)
        _unfolded[panel] = panel.bl_options, panel.bl_order
        _register_again(panel, panel.bl_options - {"DEFAULT_CLOSED"}, 1)

    def unfold_all(self):
        for panel in _panels():
            if "DEFAULT_CLOSED" in getattr(panel, "bl_options", ()):
                _unfolded[panel] = panel.bl_options, getattr(panel, "bl_order", 0)
                _register_again(panel, set(), _unfolded[panel][1])

    def keep(self):
        """Make an undo step of what the scenario has set from Python, and show it."""
        with self.context():
            bpy.ops.ed.undo_push(message="Set-up")
        self.area.tag_redraw()
        yield from self.settle()

    def settle(self):
        for _ in range(3):
            yield

    def until(self, condition, seconds=90):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, f"still waiting after {seconds} s"
            yield

    def until_idle(self):
        yield from self.until(lambda: not jobs.running())
        yield from self.settle()

    def until_followed(self):
        yield from self.settle()
        yield from self.until(
            lambda: not live.is_working() and not any(map(api.is_outdated, api.crowds())), 30
        )
        yield from self.settle()

    def send(self, kind, value, **held):
        self.window.event_simulate(kind, value, x=self.pointer[0], y=self.pointer[1], **held)
        yield

    def move(self, x, y):
        for short in (2, 0):  # a button lights up at the second move within its region
            self.pointer = int(x) - short, int(y)
            yield from self.send("MOUSEMOVE", "NOTHING")

    def move_to_viewport(self):
        view = self.region()
        yield from self.move(view.x + view.width / 2, view.y + view.height / 4)

    def pixel_of(self, point):
        """Where the viewport shows a point of the world."""
        view = self.region()
        x, y = location_3d_to_region_2d(view, view.data, point)
        return view.x + x, view.y + y

    def press(self, key, **held):
        """A key or a mouse button, by Blender's name for it: `press("Z", ctrl=True)`."""
        yield from self.send(key, "PRESS", **held)
        yield from self.send(key, "RELEASE", **held)

    def click(self, x, y, **held):
        yield from self.move(x, y)
        yield from self.press("LEFTMOUSE", **held)

    def drag(self, start, end):
        yield from self.move(*start)
        yield from self.send("LEFTMOUSE", "PRESS")
        yield from self.move(*np.mean([start, end], axis=0))
        yield from self.move(*end)
        yield from self.send("LEFTMOUSE", "RELEASE")

    def hover(self, wanted, across=0.3):
        """Move down the sidebar, at this share of its width, to an operator's button or a property's field.

        `wanted` is part of what Blender would copy from it: "passerby.generate(" or "ambient.people".
        """
        bar = self.region("UI")
        x, rows = bar.x + across * bar.width, range(bar.y + bar.height - 40, bar.y, -ROW)
        for y in [self._last_found.get(wanted, rows[0]), *rows]:
            yield from self.move(x, y)
            if wanted in self._under_pointer():
                self._last_found[wanted] = y
                return
        raise AssertionError(f"the sidebar shows no {wanted}")

    def click_button(self, wanted, across=0.3):
        yield from self.hover(wanted, across)
        yield from self.press("LEFTMOUSE")

    def choose(self, near, rise, key):
        """By its underlined key, an item of the menu so many pixels over a button. No hover finds a menu."""
        yield from self.hover(near)
        yield from self.click(self.pointer[0], self.pointer[1] + rise)
        yield from self.settle()
        yield from self.press(key)
        yield from self.settle()

    def scroll_sidebar(self, key):
        """By "PAGE_DOWN" or "PAGE_UP". Gives how many pixels of it are above its lower edge."""
        bar = self.region("UI")
        yield from self.move(bar.x + 4, bar.y + 30)
        yield from self.press(key)
        return -bar.view2d.region_to_view(0, 0)[1]

    def type(self, text):
        """Figures and axes, into a modal operator."""
        for character in text:
            key = (
                DIGITS[int(character)]
                if character.isdigit()
                else {".": "PERIOD", "-": "MINUS"}.get(character)
            )
            yield from self.send(key or character.upper(), "PRESS", unicode=character)
            yield from self.send(key or character.upper(), "RELEASE")

    def look_down(self, distance=40):
        with self.context():
            bpy.ops.view3d.view_axis(type="TOP")
        self.region().data.view_distance = distance

    def enter(self, wanted, value):
        """Type into a property's field."""
        yield from self.click_button(wanted, across=0.65)
        yield from self.press("A", ctrl=True)
        for character in str(value):
            yield from self.send("A", "PRESS", unicode=character)  # a field reads the text, not the key
        yield from self.send("A", "RELEASE")
        yield from self.press("RET")

    def _under_pointer(self):
        with self.context("UI"):
            for copy in (bpy.ops.ui.copy_python_command_button, bpy.ops.ui.copy_data_path_button):
                if copy.poll():
                    copy()
                    return bpy.context.window_manager.clipboard
        return ""

    def screenshot(self, name, region=None):
        """Saves the window, or one region of the viewport, and returns its pixels."""
        yield from self.settle()
        pixels = _screen()
        if region:
            part = self.region(region)
            pixels = pixels[part.y : part.y + part.height, part.x : part.x + part.width]
        image = bpy.data.images.new(name, pixels.shape[1], pixels.shape[0])
        image.pixels.foreach_set(pixels.ravel())
        image.save(filepath=str(self.pictures / f"{name}.png"))
        bpy.data.images.remove(image)
        assert pixels[..., :3].std() > 0.02, "the screen is blank"
        return pixels

    def render(self, name):
        """Presses F12, saves the picture, and returns its pixels."""
        done = []
        bpy.app.handlers.render_complete.append(lambda *_: done.append(True))
        yield from self.move_to_viewport()
        yield from self.press("F12")
        yield from self.until(lambda: done and not bpy.app.is_job_running("RENDER"))
        bpy.app.handlers.render_complete.pop()
        bpy.data.images["Render Result"].save_render(str(path := self.pictures / f"{name}.png"))
        return _pixels(path)


def _screen():
    """From Xvfb's dump in the XWD format. Blender's own screenshots are black on software OpenGL."""
    dump = (Path.home() / "Xvfb_screen0").read_bytes()
    width, height = struct.unpack_from(">2I", dump, 16)
    bgra = np.frombuffer(dump[-4 * width * height :], np.uint8).reshape(height, width, 4)
    return np.dstack([bgra[::-1, :, 2::-1] / 255, np.ones((height, width))]).astype(np.float32)


def _pixels(path):
    """(rows from the bottom, columns, RGBA)."""
    image = bpy.data.images.load(str(path))
    pixels = np.empty((image.size[1], image.size[0], 4), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    bpy.data.images.remove(image)
    return pixels


def _panels():
    return [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("PASSERBY_PT_")]


def _family(panel):
    children = [child for child in _panels() if getattr(child, "bl_parent_id", "") == panel.__name__]
    return [panel, *(member for child in children for member in _family(child))]


def _register_again(panel, options, order):
    family = _family(panel)
    for member in reversed(family):
        bpy.utils.unregister_class(member)
    panel.bl_options, panel.bl_order = options, order
    for member in family:
        bpy.utils.register_class(member)
