"""What Populate makes of raw sets, judged against the measures that they were built to."""

from dataclasses import replace

import numpy as np
import pytest
import towns
from sets import block, built, flight, sheet
from towns import anonymous, hall, named, street, turned

from passerby.core.errors import InputError
from passerby.core.nav.guessing.density import headcount
from passerby.core.nav.guessing.names import kind_of
from passerby.core.nav.guessing.proposal import NOTES, propose
from passerby.core.nav.guessing.trial import tried
from passerby.core.nav.navmesh import survey
from passerby.core.nav.surfaces import KINDS
from passerby.core.work import finish

PLANE = sheet(-12, -12, 24, 20, lambda x, y: 0 * x - 0.02)


@pytest.fixture(autouse=True)
def coarse(monkeypatch):
    monkeypatch.setattr(survey, "CELLS", 150_000)


def populated(meshes):
    return finish(tried(finish(propose(meshes))))


def kinds(site, points, degrees=0):
    return [KINDS[kind] for kind in site.cost.kind_at(turned(points, degrees))]


def gate_middles(site, degrees=0):
    middles = turned(
        [entrance.gates[entrance.widths.argmax()].mean(axis=0) for entrance in site.entrances], -degrees
    )
    return sorted(np.round(middles).astype(int).tolist())


@pytest.mark.parametrize("degrees", [None, 0, 28, 135])
def test_a_street_is_read_with_or_without_names(degrees):
    proposal, site = populated(street() if degrees is None else anonymous(street(), degrees))
    places = (-9, 0), (15, 2.6), (3.5, 0.7), (3.5, -2.9), (-9, 3.3), (9, -6)
    assert kinds(site, places, degrees or 0) == ["road", "road", "crossing", "crossing", "walk", "walk"]
    assert gate_middles(site, degrees or 0) == [[x, y] for x in (-18, 18) for y in (-5, 5)]
    assert site.ground.highest == pytest.approx(0.12)
    assert proposal.notes == (() if degrees is None else (NOTES["kerbs"],))
    pavement = 2 * 36 * 3.5 + 0.5 * 3 * 6
    assert headcount(site, "busy") == pytest.approx(0.16 * pavement, abs=2)


def test_a_road_with_no_crossing_is_told_of():
    proposal, site = populated(street(stripes=False))
    assert proposal.notes == (NOTES["no crossing"],)
    assert kinds(site, [(3.5, 0)]) == ["road"]


def test_a_joined_street_is_not_all_road_for_being_named_so():
    _, site = populated([named(anonymous(street())[0], "Road.001")])
    assert kinds(site, [(-9, 0), (-9, 5)]) == ["road", "walk"]


def test_roads_from_wall_to_wall_get_pavements():
    parts = [part for part in street(stripes=False) if part.name == "House"]
    parts += [named(sheet(-18, -6.5, 10, 6.5), "Road"), sheet(10, -6.5, 18, 6.5)]
    proposal, site = populated(parts)
    assert kinds(site, [(-9, 0), (-9, 5.5), (-9, -5.5)]) == ["road", "walk", "walk"]
    assert NOTES["margins"] in proposal.notes


def test_an_open_shop_is_a_room_and_no_entrance():
    _, site = populated(anonymous(street(shop=True), 40))
    (room,) = site.rooms
    spots = turned(room.spots, -40)
    assert (spots.min(axis=0) > (-9, 6.5)).all() and (spots.max(axis=0) < (-3, 11.5)).all()
    assert len(site.entrances) == 4


@pytest.mark.parametrize("around", [[], [PLANE]])
def test_a_closed_interior_is_the_floor_and_has_no_entrance(around):
    proposal, site = populated(anonymous(hall() + around, 20, (0, 0, 7)))
    assert site.ground.highest == pytest.approx(7)
    assert site.contains(turned([(6, 4), (10, 4), (3, 3.6), (6, -2)], 20)).tolist() == [
        True,
        True,
        False,
        False,
    ]
    assert not site.entrances and NOTES["closed"] in proposal.notes and proposal.is_indoors


@pytest.mark.parametrize(("around", "roof"), [([], True), ([PLANE], True), ([PLANE], False)])
def test_an_open_door_is_the_entrance_and_the_back_room_is_visited(around, roof):
    _, site = populated(anonymous(hall(door=(4.3, 5.7), roof=roof) + around, 65))
    assert gate_middles(site, 65) == [[5, 0]]
    assert not site.contains(turned([(5, -2.5), (-3, 4)], 65)).any()
    assert [turned(room.spots, -65)[:, 0].min() > 8 for room in site.rooms] == [True]


def test_neither_a_gap_before_a_wall_nor_a_hole_is_an_entrance():
    floor = [sheet(0, 0, 9, 3), sheet(0, 4.5, 9, 6), sheet(0, 3, 4, 4.5), sheet(5.5, 3, 9, 4.5)]
    proposal, site = populated([*floor, *towns.walls(-0.7, -0.7, 9.7, 6.7)])
    assert not site.entrances and NOTES["closed"] in proposal.notes


def test_a_closed_site_has_no_open_edges():
    assert [len(built(ground=[PLANE], closed=closed).entrances) for closed in (False, True)] == [4, 0]


def test_a_ground_that_is_picked_gets_the_right_floor_too():
    assert built(ground=anonymous(hall(), shift=(0, 0, 7))).ground.highest == pytest.approx(7)


def test_people_stay_outside_a_solid_block_and_on_top_of_a_pedestal():
    town = [block(-10, -10, -4, 10, 10, 0), block(-4, -4, 0, 4, 4, 5), block(-4.3, -4.3, 5, 4.3, 4.3, 5.2)]
    _, site = populated(anonymous(town))
    assert site.ground.highest == 0
    assert site.contains(np.array([[0.0, 0.0], [7.0, 0.0]])).tolist() == [False, True]
    assert len(site.entrances) == 4


def test_a_quay_is_entered_at_its_ends_and_its_water_is_never_walked():
    quay = anonymous([sheet(0, 0, 30, 4), sheet(0, -15, 30, 0)])[0]
    quay = replace(quay, materials=("Stone", "Agua"), material=[0, 0, 1, 1])
    _, site = populated([quay])
    assert gate_middles(site) == [[0, 2], [30, 2]]
    assert site.floor.area == pytest.approx(120, rel=0.03)


def test_stairs_that_lead_out_of_the_set_are_an_entrance():
    cellar = [
        sheet(0, 0, 12, 8),
        *towns.walls(0, 0, 12, 8, 6),
        *flight(6, 6, 8, 17),
        block(11.1, 6, 0, 12, 8, 2.89),
    ]
    _, site = populated([*cellar, block(0, 0, 6, 12, 8, 6.2)])
    (stairs,) = site.entrances
    assert stairs.level > 2.4 and stairs.gates[..., 0].min() > 10


def test_props_get_a_square_round_them_and_walls_alone_are_refused():
    proposal, site = populated([block(-1, -1, -1, 1, 1, 1)])
    assert site.contains(np.array([[0.0, 0.0], [3.0, 0.0]])).tolist() == [False, True]
    assert (site.ground.highest, proposal.notes) == (0, (NOTES["props"],))
    with pytest.raises(InputError, match=r'No floor was found in "Wall".*Add a plane'):
        populated([block(0, 0, 0, 10, 0.2, 3, "Wall")])
    assert len(populated([block(0, 0, 0, 10, 0.2, 3, "Wall"), sheet(-3, -5, 13, 5)])[1].entrances) >= 2


def test_a_vast_plane_is_cut_to_what_stands_on_it():
    _, site = populated([sheet(-3000, -3000, 3000, 3000), block(0, 0, 0, 4, 4, 9), block(12, 0, 0, 16, 4, 9)])
    assert site.floor.area == pytest.approx(66 * 54 - 32, rel=0.02)


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("walk", ["road_sidewalk", "SideWalk.003", "Bürgersteig", "Grass Path", "歩道_01", "Calçada"]),
        ("road", ["Roads", "M_Asphalt2", "Hauptstraße", "Chaussée", "Дорога", "車道"]),
        ("crossing", ["Zebra.004", "cross_walk", "Fußgängerüberweg", "横断歩道"]),
        ("avoid", ["Lawn", "césped", "GrassGreen", "газон"]),
        ("never", ["Water.001", "canals", "Rivière", "Вода"]),
        (None, ["Cube", "Plane.001", "Broadway", "Seat", "Waterproofing", "Bureau", "Material", ""]),
    ],
)
def test_names(kind, names):
    assert [kind_of(name) for name in names] == [kind] * len(names)
