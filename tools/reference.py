"""Write docs/settings.md from the definitions of the settings."""

import json
from collections.abc import Iterator
from dataclasses import MISSING
from pathlib import Path

from passerby.addon.bake.options import BakeOptions
from passerby.addon.export.settings import ExportOptions
from passerby.core.agents.groups import Frequencies
from passerby.core.anim.clips.settings import Overrides
from passerby.core.engines.audience.settings import PolygonOrSite
from passerby.core.engines.registry import ENGINES
from passerby.core.scene import AnyCrowd, Scene
from passerby.core.settings import (
    COORDINATE,
    Choice,
    Definition,
    Flag,
    Kind,
    ListOf,
    Number,
    Points,
    Polygon,
    Range,
    Record,
    Settings,
    Text,
)

PAGE = Path(__file__).resolve().parents[1] / "docs/settings.md"
OPENING = """\
# Settings

Every setting, by its key in a [scene file](formats.md) and its label in the sidebar. Lengths are metres,
times are seconds from the first frame, and Z is up. In Blender, shapes are objects that you pick, and the
[scripting page](scripting.md#settings) says how to reach the rest. `python tools/reference.py` writes this
page from the definitions that the add-on itself uses.
"""
ROOTS: dict[str, type[Settings]] = {
    "Scene": Scene,
    **{f"{name.title()} crowd": engine.settings for name, engine in ENGINES.items()},
    "Bake (in Blender only)": BakeOptions,
    "Character (in Blender only)": Overrides,
    "Export (in Blender only)": ExportOptions,
}
PLAIN = {
    Flag: "true or false",
    Text: "text",
    Polygon: "a polygon",
    PolygonOrSite: 'a polygon, or `"site"`',
    AnyCrowd: "crowds, each with an `engine`",
}


def values(kind: Kind) -> str:
    if isinstance(kind, Number):
        if kind == COORDINATE:
            return "in metres"
        span = f"{kind.low:,.10g} to {kind.high:,.10g} {kind.unit}".strip()
        return span + "".join(f', or `"{word}"`' for word in kind.words)
    if isinstance(kind, Choice):
        return "<br>".join(f"`{word}`: {about}" for word, about in kind.options.items())
    if isinstance(kind, Frequencies):
        return f"five shares, or one of:<br>{values(kind.presets)}"
    if isinstance(kind, Range):
        return f"least and greatest, {values(kind.item)}"
    if isinstance(kind, ListOf):
        count = f"{kind.most} numbers," if kind.fewest == kind.most else "a list:"
        return f"{count} {values(kind.item)}"
    if isinstance(kind, Points):
        return f"a list of `[{', '.join(kind.columns)}]`"
    if isinstance(kind, Record):
        return "keys, as below" + f", or its `{kind.shorthand}` alone" * bool(kind.shorthand)
    about = PLAIN.get(type(kind)) or (type(kind).__doc__ or "rows of whole numbers").split(". ")[0].rstrip(
        "."
    )
    return about[0].lower() + about[1:]


def default(item: Definition) -> str:
    if item.default is MISSING:
        return "required"
    if isinstance(item.default, float):
        return f"`{item.default:g}`"
    return "" if item.default in (None, (), "") else f"`{json.dumps(item.kind.write(item.default))}`"


def sections(title: str, settings: type[Settings], seen: dict[type, str], depth: int = 2) -> Iterator[str]:
    yield f"\n{'#' * depth} {title}\n"
    if settings in seen:
        yield f"As {seen[settings]}."
        return
    seen[settings] = title
    yield "| key | label | default | values | meaning |\n| --- | --- | --- | --- | --- |"
    for item in settings.definitions():
        yield f"| `{item.key}` | {item.label} | {default(item)} | {values(item.kind)} | {item.help} |"
    for item in settings.definitions():
        kind = item.kind.item if isinstance(item.kind, ListOf) else item.kind
        if isinstance(kind, Record):
            path = f"{title[:-1]}.{item.key}`" if depth > 2 else f"`{item.key}`"
            yield from sections(path, kind.settings, seen, 3)


def page() -> str:
    seen: dict[type, str] = {}
    lines = [line for title, settings in ROOTS.items() for line in sections(title, settings, seen)]
    return OPENING + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
