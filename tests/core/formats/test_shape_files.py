"""WKT against shapely, and OBJ and glTF against what Blender exports."""

import json

import numpy as np
import pytest
import shapely
from saving import PLAIN_TEXT, SAMPLES, saved

from passerby.core.errors import InputError
from passerby.core.formats.meshes import MeshFile, read_mesh
from passerby.core.formats.wkt import read_wkt
from passerby.core.geometry.triangulate import ears

YARD = (SAMPLES / "yard.wkt").read_text()
SPELLINGS = {
    "srid": lambda text: f"SRID=25832;{text}",
    "from a GIS table": lambda text: f'WKT,name\n"{text.strip()}",Polygon (old)\n',
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "nested": lambda text: (
        f"GEOMETRYCOLLECTION(POLYGON EMPTY,GEOMETRYCOLLECTION(MULTIPOLYGON(EMPTY,{text[8:]})))"
    ),
    "with heights": lambda text: shapely.force_3d(shapely.from_wkt(text), 4).wkt,
}


def mesh_in(path, **options):
    return read_mesh(MeshFile(file=path.name, **options), path.parent)


def area(corners):
    return (
        np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1).sum()
        / 2
    )


@pytest.mark.parametrize("way", [*PLAIN_TEXT, *SPELLINGS])
def test_any_way_of_saving_gives_the_same_polygon(way, tmp_path):
    ((outline, *holes),) = read_wkt(saved(tmp_path, "cour.wkt", (PLAIN_TEXT | SPELLINGS)[way](YARD)))
    assert shapely.Polygon(outline, holes).equals(shapely.from_wkt(YARD))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"MULTIPOLYGON (((0 0, 1 0, 1 1)),\n{YARD[8:30]}", "never closed"),
        (YARD.replace("10.5", "10,5"), "'10' is not a point"),
        (YARD.replace("20 12", "\nnan 12"), "line 2: 'nan 12' is not a point"),
        (YARD.replace("0 0),", "0 0)),"), "closes too early"),
        ("POLYGON (0 0, 1 0, 1 1)", "brackets do not fit"),
        ("MULTILINESTRING ((0 0, 1 0, 1 1))", "no polygon"),
        (f"GEOMETRYCOLLECTION ({YARD}, LINESTRING (0 0, 5 5))", "line 2: a LINESTRING"),
        ("GEOMETRYCOLLECTION (" * 40 + YARD + ")" * 40, "limit of 32"),
    ],
)
def test_faulty_wkt_is_refused_with_its_cause(text, words, tmp_path):
    with pytest.raises(InputError, match=f"bad.wkt: .*{words}"):
        read_wkt(saved(tmp_path, "bad.wkt", text))


@pytest.mark.parametrize("way", PLAIN_TEXT)
def test_any_way_of_saving_gives_the_same_mesh(way, tmp_path):
    mesh = mesh_in(saved(tmp_path, "rampe.OBJ", PLAIN_TEXT[way]((SAMPLES / "ramp.obj").read_text())))
    assert mesh.vertices.tolist() == [[-2, -2, -0.2], [22, -2, 2.2], [22, 14, 2.2], [-2, 14, -0.2]]
    assert mesh.triangles.tolist() == [[0, 1, 2], [0, 2, 3]]


def test_a_concave_face_with_relative_indices_keeps_its_shape(tmp_path):
    corners = "".join(
        f"v {x} {y} 0\n" for x, y in [(200, 0), (200, 100), (100, 100), (100, 200), (0, 200), (0, 0)]
    )
    path = saved(tmp_path, "l.obj", f"{corners}f -6/1/1 -5//1 -4 \\\n -3 -2 -1\n")
    mesh = mesh_in(path, up="z", scale=0.01)
    assert area(mesh.vertices[mesh.triangles]) == pytest.approx(3)
    path.write_text(f"{corners}f 1 2 7\n")
    with pytest.raises(InputError, match="line 7: the face names a vertex"):
        mesh_in(path)


@pytest.mark.parametrize("seed", range(5))
def test_ears_fill_a_random_ring_exactly(seed):
    random = np.random.default_rng(seed)
    angle = np.linspace(0, 2 * np.pi, 30, endpoint=False)[:: random.choice([1, -1])]
    ring = np.round(np.column_stack([np.cos(angle), np.sin(angle)]) * random.uniform(8, 30, (30, 1)))
    assert shapely.area(shapely.polygons(ring[ears(ring)])).sum() == pytest.approx(shapely.Polygon(ring).area)


@pytest.mark.parametrize("name", ["set.obj", "set.glb", "my set.gltf"])
def test_what_blender_exports_comes_back_in_its_place(name, blender, tmp_path):
    blender.ops.mesh.primitive_cube_add(location=(3, 4, 5), rotation=(0.3, 0.2, 1))
    parent = blender.context.object
    blender.ops.mesh.primitive_cone_add(location=(1, -6, 0), rotation=(1, 0, 2))
    child = blender.context.object
    child.parent, child.scale, parent.scale = parent, (-1, 2, 3), (2, 2, 2)
    path = tmp_path / name
    if path.suffix == ".obj":
        blender.ops.wm.obj_export(filepath=str(path))
    else:
        kind = "GLB" if path.suffix == ".glb" else "GLTF_SEPARATE"
        blender.ops.export_scene.gltf(filepath=str(path), export_format=kind)
    blender.context.view_layer.update()
    truth = np.array(
        [
            [obj.matrix_world @ obj.data.vertices[corner].co for corner in face.vertices]
            for obj in (parent, child)
            for face in obj.data.loop_triangles
        ]
    )
    mesh = mesh_in(path)
    assert area(mesh.vertices[mesh.triangles]) == pytest.approx(area(truth), rel=1e-4)
    assert np.linalg.norm(mesh.vertices[:, None] - truth.reshape(-1, 3), axis=2).min(axis=1).max() < 1e-4


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"nodes": [{"children": [0]}]}, "two parents"),
        ({"extensionsUsed": ["KHR_draco_mesh_compression"]}, "without compression"),
        ({"accessors": [{"componentType": 5126, "count": 10**12}]}, "limit of"),
        ({"accessors": [{"bufferView": 0, "componentType": 5126, "count": 300}]}, "past its buffer"),
        ({"buffers": [{"uri": "lost.bin"}]}, "lost.bin: there is no such file"),
    ],
)
def test_faulty_gltf_is_refused_with_its_cause(change, words, tmp_path):
    document = json.loads((SAMPLES / "triangle.gltf").read_text())
    assert len(mesh_in(SAMPLES / "triangle.gltf").triangles) == 1
    with pytest.raises(InputError, match=words):
        mesh_in(saved(tmp_path, "bad.gltf", json.dumps(document | change)))
