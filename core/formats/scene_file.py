"""The scene file: a `Scene` as JSON."""

import json
from pathlib import Path

from .. import limits
from ..errors import InputError, naming
from ..scene import Scene
from ..settings import lower_keys
from .files import read_text, replacing
from .wkt import read_wkt

VERSION = 1


def read_scene(path: Path) -> Scene:
    with naming(path):
        try:
            keys = lower_keys(json.loads(read_text(path, limits.SCENE_FILE_BYTES)))
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}: this is not JSON ({error.msg}). Mend that line."
            ) from None
        if (version := keys.pop("version", VERSION)) != VERSION:
            raise InputError(
                f"version: {version!r} is not known. Update Passerby, which reads up to {VERSION}."
            )
        site = keys.get("site")
        if isinstance(site, dict) and isinstance(site.get("walkable"), str):
            site["walkable"] = read_wkt(path.parent / site["walkable"])
        return Scene.from_json(keys)


def write_scene(path: Path, scene: Scene) -> None:
    with replacing(path) as draft:
        draft.write_text(
            json.dumps({"version": VERSION, **scene.to_json()}, ensure_ascii=False) + "\n", "utf-8"
        )
