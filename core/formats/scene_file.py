"""The scene file: a `Scene` as JSON, with the files that it names."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, suggest, under_key
from ..scene import Scene
from ..settings import Record, lower_keys, shown
from .files import beside, check_version, read_text, reading, replacing
from .json_text import parse_json
from .meshes import READERS, MeshFile, read_mesh
from .wkt import read_wkt

VERSION = 1
LINE = 100  # characters up to which a value is written on one line


def read_scene(path: Path) -> Scene:
    with reading(path):
        keys = lower_keys(parse_json(read_text(path, limits.SCENE_FILE_BYTES, words_matter=True)))
        check_version(keys.pop("version", VERSION), VERSION)
        known = ["version", *(item.key for item in Scene.definitions())]
        for key in [key for key in keys if key not in known][:1]:
            raise InputError(f"unknown key {shown(key)}. {suggest(key, known)}")
        if isinstance(keys.get("site"), Mapping):
            with under_key("site"):
                keys["site"] = _with_files(lower_keys(keys["site"]), path.parent)
        return Scene.from_json(keys)


def write_scene(path: Path, scene: Scene) -> None:
    """Meshes and outlines are written into the file, so that it stands alone."""
    data = (_laid_out({"version": VERSION, **scene.to_json()}, "") + "\n").encode(errors="backslashreplace")
    if len(data) > limits.SCENE_FILE_BYTES:
        raise InputError(
            f"{path}: it would be larger than the limit of {limits.SCENE_FILE_BYTES >> 20} MB. "
            "Use simpler stand-ins for the ground and the obstacles."
        )
    with replacing(path) as draft:
        draft.write_bytes(data)


def _with_files(site: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The site's keys, with what each named file holds in place of its name."""
    if isinstance(name := site.get("walkable"), str):
        with under_key("walkable"):
            if Path(name.strip()).suffix.lower() in READERS and "ground" not in site:
                site["ground"] = _mesh(site.pop("walkable"), folder)
            else:
                site["walkable"] = read_wkt(beside(folder, name))
    if (ground := site.get("ground")) is not None:
        site["ground"] = []
        for index, item in enumerate(ground if isinstance(ground, list) else [ground]):
            with under_key(f"ground[{index}]"):
                site["ground"].append(_mesh(item, folder))
    for key in ("obstacles", "seats"):
        for index, item in enumerate(items if isinstance(items := site.get(key), list) else ()):
            if isinstance(item, Mapping):
                with under_key(f"{key}[{index}]"):
                    site[key][index] = item = lower_keys(item)
                    if "mesh" in item:
                        item["mesh"] = _mesh(item["mesh"], folder)
    return site


def _mesh(value: Any, folder: Path) -> Any:
    if isinstance(value, str) or (isinstance(value, Mapping) and "file" in lower_keys(value)):
        return read_mesh(Record(MeshFile, "file").read(value), folder)
    return value


def _laid_out(value: Any, indent: str) -> str:
    """JSON for people to read: a key to a line, but short values and lists of points on one."""
    inner = indent + " "
    is_records = isinstance(value, list) and any(isinstance(item, dict) for item in value[:1])
    if isinstance(value, dict):
        lines = [f"{json.dumps(key)}: {_laid_out(item, inner)}" for key, item in value.items()]
    elif is_records:
        lines = [_laid_out(item, inner) for item in value]
    else:
        return json.dumps(value, ensure_ascii=False)
    opening, closing = "[]" if is_records else "{}"
    if indent and sum(map(len, lines)) <= LINE:
        return opening + ", ".join(lines) + closing
    return f"{opening}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{closing}"
