"""Runs each scenario in a real Blender on OpenGL, and some on Vulkan too. See README.md.

The name of this file keeps it out of the plain test run: `tools/run.py test --window` asks for it.
"""

import json
import os
import re
import subprocess
import threading
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
PATIENCE = 300  # seconds, for a Blender that never starts. The host times scenarios itself
SCENARIOS = [
    f"{path.stem}.{name}"
    for path in sorted(HERE.glob("scenarios/*.py"))
    for name in re.findall(r"^def scenario_(\w+)", path.read_text("utf-8"), re.MULTILINE)
]
ON_VULKAN = ("directing.", "engines.ambient", "engines.flow")  # they cover all that is drawn
RUNS = [("opengl", name) for name in SCENARIOS]
RUNS += [("vulkan", name) for name in SCENARIOS if name.startswith(ON_VULKAN)]


class BlenderProcess:
    """One window serves scenario after scenario. After a failure the next gets a new one."""

    def __init__(self, backend):
        setup = json.loads(os.environ["PASSERBY_WINDOW"])
        self.command = [*setup["blender"], "--gpu-backend", backend, "--enable-event-simulate", "-noaudio"]
        self.command += ["-p", "0", "0", "1100", "760", "--python", str(HERE / "host.py")]
        self.command += ["--", backend, setup["pictures"]]
        self.process = None

    def play(self, scenario):
        """Returns how it ended, and all that Blender printed."""
        if self.process is None:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
            self.process = subprocess.Popen(self.command, **pipes, text=True, errors="replace")
        watchdog, log = threading.Timer(PATIENCE, self.process.terminate), []
        watchdog.start()
        try:
            print(scenario, file=self.process.stdin, flush=True)
            for line in self.process.stdout:
                if line.startswith("SCENARIO "):
                    return line.split()[1], "".join(log)
                log.append(line)
            return f"ended Blender with status {self.process.wait()}", "".join(log)
        finally:
            watchdog.cancel()

    def close(self):
        if self.process is not None:
            self.process.communicate(timeout=PATIENCE)  # the host quits at the end of its input
            self.process = None


@pytest.fixture(scope="module")
def windows():
    blenders = {backend: BlenderProcess(backend) for backend in ("opengl", "vulkan")}
    yield blenders
    for blender in blenders.values():
        blender.close()


@pytest.mark.parametrize(("backend", "scenario"), RUNS)
def test(windows, backend, scenario):
    window = windows[backend]
    for other in set(windows.values()) - {window}:
        other.close()
    ending, log = window.play(scenario)
    print(log)
    # Blender only prints what a panel, an overlay or a timer raises.
    if ending != "passed" or "Traceback" in log:
        window.close()
        pytest.fail(f"{scenario} {'printed a traceback' if ending == 'passed' else ending}", pytrace=False)
