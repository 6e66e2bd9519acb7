"""The checker finds faults that were put there on purpose, at their closed-form size."""

import ast

import checker
import numpy as np
import pytest
from scenes import box

from support import ROOT, scene_file

ROOM = {"walkable": box(0, 0, 20, 20)}


def slab(z):
    return {"vertices": [[x, y, z] for x, y in box(0, 0, 20, 20)], "triangles": [[0, 1, 2], [0, 2, 3]]}


@pytest.fixture
def figures_of(tmp_path):
    def measure(site, *paths, **crowd):
        """Each path is rows of time, x, y and z, in a shot of 10 s."""
        rows = [",".join(map(str, [who, *row, 0.3, who])) for who, path in enumerate(paths) for row in path]
        (tmp_path / "tracks.csv").write_text("\n".join(["id,time,x,y,z,radius,group", *rows]))
        scene = scene_file(tmp_path, site=site, crowds=[crowd], duration=10)
        return checker.measure(scene, tmp_path / "tracks.csv")

    return measure


def east(y, z=0):
    return [(0, 4, y, z), (10, 16, y, z)]


def west(y, z=0):
    return [(0, 16, y, z), (10, 4, y, z)]


def test_it_shares_no_code_with_the_product():
    trees = [ast.parse(path.read_text("utf-8")) for path in (ROOT / "tests/helpers/checker").glob("*.py")]
    imports = [node for tree in trees for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
    assert imports and not any("passerby" in ast.unparse(node) for node in imports)


@pytest.mark.parametrize(("apart", "pairs", "depth"), [(0.45, 1, 0.15), (0.61, 0, 0)])
def test_an_overlap_between_two_rows_is_found(figures_of, apart, pairs, depth):
    figures = figures_of(ROOM, east(5), west(5 + apart))
    assert (figures["overlapping_pairs"], figures["overlap_depth"]) == (pairs, depth)
    assert checker.is_clean(figures) == (not pairs)


def test_people_on_two_storeys_do_not_touch(figures_of):
    figures = figures_of({"ground": [slab(0), slab(3)]}, east(5), west(5, z=3))
    assert (figures["overlapping_pairs"], figures["stacked_pairs"], figures["changed_level"]) == (0, 1, 0)
    assert checker.is_clean(figures)


def test_floating_climbing_and_a_low_ceiling_are_found(figures_of):
    assert figures_of({"ground": [slab(0)]}, east(5, z=0.25))["ground_gap"] == 0.25
    assert figures_of({"ground": [slab(0), slab(1.5)]}, east(5))["mesh_depth"] == 0.2
    climb = figures_of({"ground": [slab(0)]}, [(0, 4, 5, 0), (10, 10, 5, 3)])
    assert (climb["changed_level"], climb["stair_speed"]) == (1, 0.6) and not checker.is_clean(climb)


def test_walls_the_edge_and_thin_air_are_found(figures_of):
    assert figures_of(ROOM, east(0.2))["wall_depth"] == 0.1
    assert figures_of(ROOM | {"obstacles": [{"circle": [10, 7, 1.75]}]}, east(5))["wall_depth"] == 0.05
    assert figures_of(ROOM, east(5), east(21))["off_floor"] == 1
    brief = [(2, 4, 5, 0), (8, 12, 5, 0)]
    assert figures_of(ROOM, brief)["popped"] == 2
    assert figures_of(ROOM, brief, to=box(12, 4, 13, 6))["popped"] == 1
    assert figures_of(ROOM, east(5), loop=True)["loop_seam"] == 12


@pytest.mark.parametrize(("side", "share"), [(1, 1), (-1, 0)])
def test_the_side_that_people_pass_on(figures_of, side, share):
    lanes = range(0, 120, 5)
    figures = figures_of(ROOM, *(east(y) for y in lanes), *(west(y + side) for y in lanes))
    assert (figures["keep_right"], figures["two_way"], figures["speed_mean"]) == (share, 0.5, 1.2)


def test_the_rate_at_which_people_leave(figures_of):
    paths = [[(0, 0, gone, 0), (gone, 1, gone, 0)] for gone in np.arange(1, 9, 0.25)]
    assert figures_of(ROOM, *paths)["outflow"] == 4
