"""The faces of a Wavefront OBJ file."""

from array import array
from pathlib import Path

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from ..geometry.triangulate import triangulate
from ..settings import shown
from .files import check_count, read_text


def read_obj(path: Path) -> tuple[Floats, Ints]:
    """Vertices, in the file's own axes, and triangles."""
    check_count(path, b"\nf", limits.TRIANGLES, "faces")
    text = read_text(path, limits.DATA_FILE_BYTES)
    coordinates, corners, sizes = array("d"), array("q"), array("q")
    vertex_lines, face_lines = array("q"), array("q")
    held = ""
    for number, line in enumerate(text.split("\n"), 1):
        line = line.partition("#")[0].rstrip()
        if line.endswith("\\") and (held or line[:2] in {"v ", "f "}):
            held += line[:-1] + " "
            continue
        kind, *values = (held + line).split() or [""]
        held = ""
        try:
            if kind in "vV" and kind:
                x, y, z = (float(value.replace(",", ".")) for value in values[:3])
                coordinates.extend((x, y, z))
                vertex_lines.append(number)
            elif kind in "fF" and len(values) > 2:
                indices = [int(value.partition("/")[0]) for value in values]
                corners.extend([index - 1 if index >= 0 else index + len(vertex_lines) for index in indices])
                sizes.append(len(indices))
                face_lines.append(number)
        except (ValueError, OverflowError):
            raise InputError(f"line {number}: {shown(line)} cannot be read. Export the mesh again.") from None
    vertices, loops = np.array(coordinates).reshape(-1, 3), np.array(corners, dtype=np.int64)
    for vertex in np.flatnonzero(~(np.abs(vertices) < 1e15).all(axis=1))[:1]:
        raise InputError(
            f"line {vertex_lines[vertex]}: the vertex is not at a finite place. Mend or remove it."
        )
    for corner in np.flatnonzero((loops < 0) | (loops >= len(vertices)))[:1]:
        number = face_lines[np.cumsum(sizes).searchsorted(corner, side="right")]
        raise InputError(f"line {number}: the face names a vertex that is not there. Export the mesh again.")
    return vertices, triangulate(vertices, loops, np.array(sizes, dtype=np.int64))
