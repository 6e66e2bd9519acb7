"""A mesh file as a `Mesh` in metres, with Z up."""

from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..nav.plan import Mesh
from ..settings import Choice, Number, Settings, Text, setting
from .files import beside, reading
from .gltf import read_gltf
from .obj import read_obj

READERS = {".obj": read_obj, ".gltf": read_gltf, ".glb": read_gltf}
UP_AXES = {"y": "As glTF always is, and OBJ usually", "z": "As in Blender"}


@dataclass(frozen=True, kw_only=True, eq=False)
class MeshFile(Settings):
    file: str = setting(Text(), help="An OBJ or glTF file, relative to the scene file")
    up: str = setting(Choice(UP_AXES), "y", help="The axis that points up in the file")
    scale: float = setting(Number(1e-6, 1e6), 1.0, help="Metres to one unit of the file")


def read_mesh(source: MeshFile, folder: Path) -> Mesh:
    path = beside(folder, source.file)
    with reading(path):
        if path.suffix.lower() not in READERS:
            raise InputError(f"this kind of file is not read as a mesh. Use one of: {', '.join(READERS)}.")
        vertices, triangles = READERS[path.suffix.lower()](path)
        if not len(triangles):
            raise InputError("there are no faces in it. Export it again, with its meshes.")
        if source.up == "y":
            vertices = vertices[:, [0, 2, 1]] * (1, -1, 1)
        return Mesh(vertices=vertices * source.scale, triangles=triangles, name=path.stem)
