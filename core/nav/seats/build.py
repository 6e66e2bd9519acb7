"""From the seats of a plan to `Seats`, with a note on each kind that cannot be used."""

from collections.abc import Sequence

import numpy as np

from ... import limits
from ...arrays import Bools, Floats, Ints, sums
from ...errors import InputError, under_key
from ...geometry.plane import distance_along, dot, interpolate, left_of, length, unit
from ...geometry.proximity import close_pairs
from ...geometry.region import Region
from ...geometry.vectors import as_complex, total
from ...work import Work
from ..navmesh.faces import gather_faces, plumb
from ..plan import Mesh, SeatPlan, SitePlan
from .finding import Spots, find_seats, first_of_pairs
from .seats import Seats
from .voxels import SEARCHING

USUAL_HEIGHT = 0.45  # metres from the floor to a seat
LOWEST, HIGHEST = 0.15, 0.95  # the same, for a seat that is given
CLOSEST = 0.34  # metres between two seats
FEET = 0.36  # metres ahead of a seat's middle, where one stands to sit down
NONE_FOUND = (
    "No seat was found in {}. A seat is level, 0.3 to 0.6 m over the floor and 0.3 to 1 m deep, with room "
    "for the legs. Check the scale, that Z is up and that it stands on the site, or give the seats as rows "
    "or points."
)


def furniture_of(plan: SitePlan) -> list[Mesh]:
    """The meshes that hold seats, and are neither ground nor obstacle yet. People walk round them too."""
    return _without([item.mesh for item in plan.seats if item.mesh is not None], plan.solids)


def build_seats(plan: SitePlan, drawn: Region | None, middle: Floats) -> Work[tuple[Seats, tuple[str, ...]]]:
    """Seats are numbered in the order of the plan. `drawn` is the site's outline, if it has one."""
    if not plan.seats:
        return Seats(), ()
    parts, notes = [], []
    for index, item in enumerate(plan.seats):
        with under_key(f"site.seats[{index}]"):
            toward = middle if item.toward is None else np.array(item.toward)
            parts.append(
                _given(item, toward) if item.mesh is None else (yield from _found(item, plan, toward))
            )
        if not len(parts[-1].facing):
            notes.append(NONE_FOUND.format(item.title(index)))
    source = np.repeat(np.arange(len(parts)), [len(part.facing) for part in parts])
    place, facing, floor = map(np.concatenate, zip(*parts, strict=True))
    facing = _downhill(plan.seats, source, place, facing)
    facing += np.pi * np.array([item.flip for item in plan.seats])[source]
    given = np.isnan(floor)
    floor[given] = yield from _floor_under(plan, place[given], facing[given])

    def note(faulty: Bools, what: str) -> None:
        for first in np.flatnonzero(faulty)[:1]:
            x, y, z = place[first]
            title = plan.seats[source[first]].title(source[first])
            others = f" and {faulty.sum() - 1:,} more" * bool(faulty.sum() > 1)
            notes.append(f"The seat of {title} at ({x:.2f}, {y:.2f}, {z:.2f}){others} {what}")

    usable = np.ones(len(place), bool) if drawn is None else drawn.contains(place[:, :2])
    note(~usable, "cannot be used: outside the site. Move it, or enlarge the site.")
    note(
        low := usable & (place[:, 2] - floor < LOWEST),
        "cannot be used: at or under the floor. Give the height of the surface that is sat on, about 0.45 m.",
    )
    usable &= ~low
    floating = place[:, 2] - floor > HIGHEST
    floor[floating] = place[floating, 2] - USUAL_HEIGHT
    clear = _uncrowded(place, floor, np.flatnonzero(usable))
    note(usable & ~clear, f"cannot be used: within {CLOSEST:g} m of another seat. Move it, or remove one.")
    note(
        clear & floating,
        "has no floor under the feet, so whoever sits there floats. Lower it, or add what it stands on to "
        "the ground.",
    )
    return Seats(place=place[clear], facing=facing[clear] % (2 * np.pi), floor=floor[clear]), tuple(notes)


def is_same_mesh(one: Mesh, other: Mesh) -> bool:
    """A file or an object that is named twice is read twice, so meshes are told apart by their points."""
    return len(one.triangles) == len(other.triangles) and np.array_equal(one.vertices, other.vertices)


def _without(meshes: Sequence[Mesh], others: Sequence[Mesh]) -> list[Mesh]:
    return [mesh for mesh in meshes if not any(is_same_mesh(mesh, other) for other in others)]


def _found(item: SeatPlan, plan: SitePlan, middle: Floats) -> Work[Spots]:
    assert item.mesh is not None
    others = _without([*plan.solids, *furniture_of(plan)], [item.mesh])
    lowest = float(item.mesh.vertices[:, 2].min())
    level = plan.level if not plan.ground else min(float(mesh.vertices[:, 2].min()) for mesh in plan.ground)
    spots = yield from find_seats([item.mesh], others, level=level, middle=middle, spacing=item.spacing)
    if not len(spots.facing) and abs(lowest - level) > 0.1:  # it may stand on a floor that was not named
        spots = yield from find_seats([item.mesh], others, level=lowest, middle=middle, spacing=item.spacing)
    if item.facing is not None:
        spots = spots._replace(facing=np.full(len(spots.facing), np.radians(item.facing)))
    return spots


def _given(item: SeatPlan, middle: Floats) -> Spots:
    if item.row is not None:
        place, ahead = _along(item.row, item.spacing)
        ahead *= 1 if dot(ahead, unit(middle - place[:, :2])).sum() >= 0 else -1
        facing = np.arctan2(ahead[:, 1], ahead[:, 0])
    elif item.points is not None and item.points.shape[1] > 3 and item.toward is None:
        place, facing = item.points[:, :3], np.radians(item.points[:, 3])
    else:
        place = np.array([item.at]) if item.points is None else item.points[:, :3]
        facing = np.arctan2(middle[1] - place[:, 1], middle[0] - place[:, 0])
    if item.facing is not None:
        facing = np.full(len(place), np.radians(item.facing))
    return Spots(place, facing, np.full(len(place), np.nan))


def _downhill(items: Sequence[SeatPlan], source: Ints, place: Floats, facing: Floats) -> Floats:
    """Rows and points that were not told which way to face have their backs to the seats above them."""
    is_free = np.array([item.mesh is None and item.facing is None and item.toward is None for item in items])
    is_row = np.array([item.row is not None for item in items])
    is_free &= [item.points is None or item.points.shape[1] == 3 for item in items]
    if not is_free.any():
        return facing
    first, second = close_pairs(place[:, :2], 1.6)
    drop = place[first, 2] - place[second, 2]
    weight = np.sign(drop) * ((np.abs(drop) > 0.08) & (np.abs(drop) < 1.0))
    toward = as_complex(place[second, :2] - place[first, :2])
    toward = (
        toward * weight / np.maximum(np.abs(toward), CLOSEST) ** 5
    )  # the nearest count, as at a row's end
    downhill = total(first, toward, len(place)) + total(second, toward, len(place))
    is_backward = sums(source, (downhill * np.exp(-1j * facing)).real, len(items)) < -1e-6
    facing = facing + np.pi * (is_free & is_row & is_backward)[source]
    return np.where((is_free & ~is_row)[source] & (np.abs(downhill) > 1e-6), np.angle(downhill), facing)


def _along(row: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Places from the first point on, and the unit vector to the left of the row at each."""
    along = distance_along(row[:, :2])
    if (count := int((along[-1] + 1e-3) / spacing) + 1) > limits.PEOPLE:
        raise InputError(f"the row holds {count:,} seats, past the limit of {limits.PEOPLE:,}. Shorten it.")
    steps = np.arange(count) * spacing
    if count > 1 and length(row[-1, :2] - row[0, :2]) < 1e-3:  # a ring has no odd gap where it closes
        steps = np.linspace(0, along[-1], count - 1, endpoint=False)
    span = interpolate(steps + spacing / 2, along, row) - interpolate(steps - spacing / 2, along, row)
    return interpolate(steps, along, row), left_of(unit(span[:, :2]))


def _floor_under(plan: SitePlan, place: Floats, facing: Floats) -> Work[Floats]:
    """From the meshes themselves, since the tiers of a stand are no part of the floor that people walk on."""
    floor = np.full(len(place), -np.inf if plan.ground else plan.level)
    if not len(place) or not (meshes := plan.solids):
        return floor
    feet = place[:, :2] + FEET * np.column_stack([np.cos(facing), np.sin(facing)])
    faces = yield from gather_faces(meshes, feet.min(axis=0) - 1, feet.max(axis=0) + 1, SEARCHING)
    if not len(faces) or not faces.area.any():
        return floor
    seat, _, z = (yield from plumb(faces, SEARCHING)).hits(feet)
    under = z < place[seat, 2] - LOWEST
    np.maximum.at(floor, seat[under], z[under])
    # What has no floor under it, but one at or over its own height, is sunk and not afloat.
    sunk = (place[seat, 2] - floor[seat] > HIGHEST) & ~under & (z < place[seat, 2] + 1)
    np.maximum.at(floor, seat[sunk], z[sunk])
    return floor


def _uncrowded(place: Floats, floor: Floats, seats: Ints) -> Bools:
    clear = np.zeros(len(place), bool)
    clear[seats] = first_of_pairs(len(seats), *close_pairs(place[seats, :2], CLOSEST, floor[seats]))
    return clear
