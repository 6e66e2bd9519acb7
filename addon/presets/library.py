"""Where presets are kept. The artist's own lie among Blender's presets, and so outlast an upgrade."""

import json
from dataclasses import asdict
from pathlib import Path

import bpy

from ...core.errors import InputError, suggest
from ...core.formats.files import reading, replacing
from .shots import BUILT_IN, ShotPreset

VERSION = 1
OWN = "own:"  # before the name of a file, so that an artist's "Street" is not ours
LONGEST_NAME = 60


def own_folder() -> Path:
    return Path(bpy.utils.user_resource("SCRIPTS", path="presets/passerby"))


def preset_keys() -> list[str]:
    return [*BUILT_IN, *sorted(OWN + path.stem for path in own_folder().glob("*.json"))]


def picture_of(key: str) -> Path:
    folder = own_folder() if key.startswith(OWN) else Path(__file__).parent
    return folder / f"{key.removeprefix(OWN)}.png"


def find(name: str) -> str:
    """The key of a preset, by that key or by the name that the panel shows."""
    keys = preset_keys()
    labels = {preset.label.lower(): key for key, preset in BUILT_IN.items()}
    for key in (name, OWN + name, labels.get(name.lower(), "")):
        if key in keys:
            return key
    raise InputError(f'there is no preset "{name}". {suggest(name, (key.removeprefix(OWN) for key in keys))}')


def load(key: str) -> ShotPreset:
    if key in BUILT_IN:
        return BUILT_IN[key]
    with reading(path := picture_of(key).with_suffix(".json")):
        try:
            fields = json.loads(path.read_bytes())
            is_newer = fields.pop("version") > VERSION
            preset = None if is_newer else ShotPreset(**fields)
        except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
            raise InputError("it is no preset, or is damaged. Save it again, or remove it.") from None
        if preset is None:
            raise InputError("it was saved by a newer Passerby. Update the add-on.")
    return preset


def save(preset: ShotPreset) -> str:
    """Gives its key. One of the same name is replaced."""
    name = preset.label.strip()
    if (
        not 0 < len(name) <= LONGEST_NAME
        or name[0] == "."
        or not name.isprintable()
        or set(name) & set('/\\:*?"<>|')
    ):
        raise InputError(
            f'"{name}" cannot name a file. Use up to {LONGEST_NAME} letters, figures and spaces.'
        )
    with replacing(own_folder() / f"{name}.json") as draft:
        draft.write_text(json.dumps({"version": VERSION, **asdict(preset)}, indent=1), "utf-8")
    return OWN + name


def remove(key: str) -> None:
    if key in BUILT_IN:
        raise InputError(f'"{BUILT_IN[key].label}" is built in. Only your own presets can be removed.')
    picture_of(key).with_suffix(".json").unlink(missing_ok=True)
    picture_of(key).unlink(missing_ok=True)
