"""The `passerby` command: a thin caller of `core` and `addon`."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from .core.errors import InputError, naming
from .core.formats.scene_file import read_scene
from .core.formats.tracks_file import write_tracks
from .core.generate import generate
from .core.work import finish


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="passerby", description="Fill a shot with people.")
    command = parser.add_subparsers(required=True).add_parser("generate", help="plan a scene file's crowds")
    command.add_argument("scene", type=Path)
    command.add_argument("-o", "--output", type=Path, required=True)
    command.add_argument("--seed", type=int)
    options = parser.parse_args(arguments)
    try:
        scene = read_scene(options.scene)
        with naming(options.scene):
            result = finish(generate(scene if options.seed is None else replace(scene, seed=options.seed)))
        write_tracks(options.output, result.tracks)
    except InputError as error:
        print(f"passerby: {error}", file=sys.stderr)
        return 2
    for outcome in result.outcomes:
        print(outcome.summary, *outcome.warnings, sep="\n")
    return 0
