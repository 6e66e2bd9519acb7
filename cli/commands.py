"""The `passerby` command: a thin caller of `core` and `addon`."""

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from ..addon.gpu.backends import choose_renderer, compare_backends
from ..core.engines.crowd import Outcome
from ..core.engines.spacetime import BACKENDS
from ..core.errors import OUT_OF_MEMORY, InputError, naming
from ..core.formats.files import writing
from ..core.formats.recordings import UNIT, reading_recording
from ..core.formats.scene_file import read_scene
from ..core.formats.tracks_file import read_tracks, write_tracks
from ..core.generate import Result, generate
from ..core.nav.build import build_site
from ..core.scene import Scene
from ..core.settings import Number
from ..core.tracks import Tracks
from .terminal import ending_on_ctrl_c, quiet_blender, with_progress

BAD_INPUT, INTERRUPTED = 2, 130
Options = argparse.Namespace


class _Version(argparse.Action):
    """Looked up only when asked for: that takes a tenth of the whole start-up."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(version("passerby"))
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name in any script must not fail on a narrow console
        sys.stdout.reconfigure(errors="backslashreplace")
    options = parser().parse_args(arguments)
    try:
        options.run(options)
    except (InputError, MemoryError) as error:
        print(f"passerby: {error if isinstance(error, InputError) else OUT_OF_MEMORY}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("passerby: stopped. No file is left half written.", file=sys.stderr)
        return INTERRUPTED
    return 0


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="passerby", description="Fill a Blender shot with people.")
    top.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = top.add_subparsers(required=True, dest="command", title="commands")

    def command(name: str, run: Callable[[Options], None], about: str) -> argparse.ArgumentParser:
        made = commands.add_parser(name, help=about, description=f"{about[0].upper()}{about[1:]}.")
        made.set_defaults(run=run)
        return made

    demo = command("demo", _demo, "build a plaza with a crowd, save it and render a still")
    demo.add_argument(
        "-o", "--output", type=Path, default=Path("demo"), metavar="FOLDER", help="default: demo"
    )
    demo.add_argument("--width", type=int, default=1280, metavar="N", help="of the still, in pixels (1280)")

    plan = command("generate", _generate, "plan a scene file's crowds, and write their tracks")
    bake = command("bake", _bake, "make a .blend of a scene file: site, camera, light and crowds")
    for made, output in ((plan, "TRACKS.csv"), (bake, "SHOT.blend")):
        made.add_argument("scene", type=Path, metavar="SCENE.json")
        made.add_argument(
            "-o", "--output", type=Path, required=True, metavar=output, help="the file to write"
        )
        made.add_argument("--seed", type=int, metavar="N", help="in place of the file's seed")
        made.add_argument("--backend", choices=BACKENDS, default="auto", help="what draws space-time passes")
    kinds = ("instances", "empties", "rigs")
    bake.add_argument("--as", dest="kind", choices=kinds, default=kinds[0], help="what the people become")
    bake.add_argument(
        "--character",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a .blend, glTF, VRM, FBX, USD or BVH file, or a folder of them; may be repeated",
    )
    bake.add_argument("--tracks", type=Path, metavar="TRACKS.csv", help="bake these, and generate nothing")

    read = command("import", _import, "turn recorded or simulated trajectories into a tracks file")
    read.add_argument("recording", type=Path, metavar="RECORDING")
    read.add_argument(
        "-o", "--output", type=Path, required=True, metavar="TRACKS.csv", help="the file to write"
    )
    read.add_argument("--fps", type=float, metavar="N", help="frames a second, if the file does not say")
    read.add_argument("--unit", choices=UNIT.options, help="of its lengths, if the file does not say")
    read.add_argument("--radius", type=float, metavar="M", help="of a person, in metres")

    command("backends", _backends, "time the GPU against numpy on this machine")
    return top


def _generate(options: Options) -> None:
    _check_output(options.output, options.scene)
    result = _planned(_scene(options), options)
    write_tracks(options.output, result.tracks)
    _tell(result.outcomes, options.output)


def _bake(options: Options) -> None:
    _check_output(options.output, options.scene, options.tracks, *options.character)
    scene = _scene(options)
    given = options.tracks and read_tracks(options.tracks)
    _need_blender("bake")
    from .scenery import shots, surroundings

    with quiet_blender():
        stage = shots.empty_file()
        crowds = shots.set_up(stage, scene, options.kind, options.character)
        if given is None:
            result = _planned(scene, options)
            site, outcomes = result.site, list(result.outcomes)
        else:
            with naming(options.scene):
                site, outcomes = with_progress(build_site(scene.site)), shots.shared_out(given, scene)
        surroundings.dress(stage.scene, scene.site, site, Tracks.join([item.tracks for item in outcomes]))
        outcomes = with_progress(shots.taking(stage, crowds, outcomes))
        shots.save(options.output)
        found = [(entry.name, entry.found, entry.problem) for entry in crowds[0].passerby.characters.entries]
    for name, lines, problem in found:
        if problem:
            _warn(f"Left out {problem}")
        else:
            print(f"{name}: {'; '.join(lines.splitlines())}")
    if given is not None and given.gone.max(initial=0) > scene.duration + 0.01:
        _warn(f'The tracks last {given.gone.max():.1f} s. Raise "duration" to see them all.')
    _tell(outcomes, options.output)


def _demo(options: Options) -> None:
    with naming("--width"):
        width = Number(16, 16_384, "pixels", whole=True).read(options.width)
    shot, still = options.output / "demo.blend", options.output / "demo.png"
    _check_output(shot)
    _need_blender("demo")
    from .scenery import shots

    with quiet_blender():
        stage = shots.empty_file()
        outcome = with_progress(shots.making_demo(stage))
        shots.save(shot)
    _tell([outcome], shot)
    print("Rendering a still, which takes about a minute")
    with quiet_blender(), ending_on_ctrl_c():
        shots.render(stage.scene, width)
    with quiet_blender():
        shots.save_still(still)
    _tell([], still)


def _import(options: Options) -> None:
    _check_output(options.output, options.recording)
    work = reading_recording(options.recording, fps=options.fps, unit=options.unit, radius=options.radius)
    recording = with_progress(work)
    write_tracks(options.output, recording.tracks)
    print(recording.summary, *recording.notes, sep="\n")
    _tell([], options.output)


def _backends(options: Options) -> None:
    print(*with_progress(compare_backends()), sep="\n")


def _scene(options: Options) -> Scene:
    scene = read_scene(options.scene)
    return scene if options.seed is None else replace(scene, seed=options.seed)


def _planned(scene: Scene, options: Options) -> Result:
    renderer = choose_renderer(options.backend)
    with naming(options.scene):
        return with_progress(generate(scene, renderer=renderer))


def _check_output(output: Path, *inputs: Path | None) -> None:
    """Before the wait, not after it."""
    with writing(output):
        if output.is_dir():
            raise InputError(f"{output}: this is a folder. Give the name of a file.")
        above = next((folder for folder in output.absolute().parents if folder.exists()), None)
        if above is None:
            raise InputError(f"{output}: there is no such drive or share. Connect it, or choose another.")
        if not above.is_dir():
            raise InputError(f"{output}: {above} is a file, not a folder. Choose another place.")
        if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
            raise InputError(f"{output}: this would replace a file that is being read. Choose another name.")


def _need_blender(command: str) -> None:
    try:
        import bpy  # noqa: F401
    except ImportError as error:
        raise InputError(
            f"{command} needs Blender's bpy package, which cannot be loaded ({error}). "
            'On Python 3.11 or 3.13, run: pip install ".[blender]" in Passerby\'s folder.'
        ) from None


def _tell(outcomes: Sequence[Outcome], written: Path) -> None:
    for outcome in outcomes:
        print(outcome.summary)
        for warning in outcome.warnings:
            _warn(warning)
    print(f"Wrote {written}")


def _warn(text: str) -> None:
    print(f"Warning: {text}", file=sys.stderr)
