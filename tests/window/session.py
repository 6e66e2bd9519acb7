"""A Blender window on a virtual screen, with a real mouse and keyboard."""

import json
import os
import shutil
import subprocess
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

HERE = Path(__file__).resolve().parent
BLENDER = "/usr/bin/blender"
PATIENCE = 120  # seconds


def is_possible():
    return all(map(shutil.which, (BLENDER, "Xvfb", "xdotool")))


class Window:
    def __init__(self, folder, variables, blender):
        self.folder, self.variables, self.blender = folder, variables, blender

    def ask(self, code):
        """Run lines of Python in Blender, and give the value of the last."""
        (self.folder / "asking").write_text(code)
        (self.folder / "asking").rename(self.folder / "question")
        self.wait((self.folder / "answer").exists)
        reply = json.loads((self.folder / "answer").read_text())
        (self.folder / "answer").unlink()
        assert "error" not in reply, reply["error"]
        return reply["value"]

    def wait(self, condition):
        """For a function, or for an expression in Blender."""
        deadline = time.monotonic() + PATIENCE
        while not (condition() if callable(condition) else self.ask(condition)):
            assert self.blender.poll() is None and time.monotonic() < deadline, (condition, self.log())
            assert "Traceback" not in self.log(), self.log()
            time.sleep(0.05)

    def input(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self.variables, check=True)
        self.settle()

    def settle(self):
        """Each answer takes a turn of Blender's loop, which handles events and redraws."""
        for _ in range(3):
            self.ask("None")

    def click(self, x, y):
        self.input("mousemove", x - 2, y)
        self.input("mousemove", x, y)
        self.input("click", 1)

    def sidebar(self):
        """Its left, top, right and bottom, in pixels from the top left of the screen."""
        return self.ask(
            "r = next(r for r in viewport().regions if r.type == 'UI')\n"
            "top = bpy.context.window.height - r.y - r.height\n"
            "r.x, top, r.x + r.width, top + r.height"
        )

    def open_tab(self):
        """In an empty scene. The sidebar is dragged to the width that later Blenders start with."""
        left, top, right, _ = self.sidebar()
        self.click(right - 13, top + 125)
        self.input("mousemove", left + 9, top + 30)
        self.input("mousedown", 1)
        self.input("mousemove", right - 280, top + 30)
        self.input("mouseup", 1)

    def click_row(self, pixels_down):
        left, top, right, _ = self.sidebar()
        self.click((left + right) // 2 - 20, top + pixels_down)

    def screenshot(self, path):
        self.settle()
        self.ask(f"bpy.ops.screen.screenshot(filepath={str(path)!r})")

    def log(self):
        return (self.folder / "log").read_text()


@contextmanager
def _process(*command, **options):
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def open_window(folder, width=1100, height=700):
    (folder / "passerby").symlink_to(HERE.parents[1])
    with ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("w"))
        size = f"{width}x{height}x24"
        screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", size]
        server = stack.enter_context(_process(*screen, stdout=subprocess.PIPE, stderr=log, text=True))
        # Blender takes the first Python on its PATH for its own.
        variables = {
            "DISPLAY": f":{server.stdout.readline().strip()}",
            "PATH": "/usr/bin:/bin",
            "HOME": os.fspath(folder),
        }
        command = [BLENDER, "--factory-startup", "-noaudio", "-p", "0", "0", str(width), str(height)]
        command += ["--python", HERE / "host.py", "--", folder]
        blender = stack.enter_context(_process(*command, env=variables, stdout=log, stderr=log))
        window = Window(folder, variables, blender)
        window.settle()
        yield window
