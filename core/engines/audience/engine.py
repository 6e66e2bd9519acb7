"""The audience engine: parties take places side by side, and stay for the whole shot."""

from collections.abc import Sequence

import numpy as np

from ...agents.groups import LARGEST, target_shares
from ...arrays import Floats, Ints, chosen_rows, run_starts, sums
from ...errors import InputError, counted
from ...geometry.plane import length
from ...geometry.region import Region
from ...tracks import Tracks
from ...work import Work
from ..crowd import Outcome, Shot
from .places import PLACING, Places, in_seats, standing
from .settings import AudienceCrowd

PRESSING = 0.8  # how much nearness to the focus counts with those who stand, against chance


def place_audience(crowds: Sequence[AudienceCrowd], shot: Shot) -> Work[list[Outcome]]:
    (crowd,) = crowds
    yield PLACING
    random, seats = shot.random(crowd), shot.site.seats
    is_seated = crowd.area is None
    if is_seated:
        if not len(seats):
            remedy = 'Add seats to the site, or give "area" and "people" for an audience that stands.'
            raise InputError(" ".join(["the audience has no seats.", *shot.site.notes, remedy]))
        places, house = in_seats(crowd, shot)
        asked = round(crowd.fill * house) if crowd.people is None else crowd.people
        wanted = max(asked - len(shot.kept), 0)
    else:
        wanted = max((crowd.people or 0) - len(shot.kept), 0)
        places = yield from standing(crowd, shot, wanted, random)
    yield PLACING
    party = _parties(places.row, target_shares(crowd.groups, (1, LARGEST)), random)
    taken = np.sort(_keenness(crowd, places, party, is_seated, random).argsort(kind="stable")[:wanted])
    tracks = _tracks(chosen_rows(places, taken), party[taken], shot)
    if crowd.sections:
        tracks = tracks.with_traits(section=_sections(crowd, places.position[taken, :2], random))
    where = f"in {len(seats):,} seats" if is_seated else "standing"
    return [
        Outcome(
            tracks=tracks,
            summary=f"{counted(len(tracks))} {where}",
            warnings=_warnings(crowd, is_seated, wanted, len(places.row)),
            figures={"people": len(tracks), "places": len(places.row)},
        )
    ]


def _parties(row: Ints, shares: Floats, random: np.random.Generator) -> Ints:
    """The party of each place. One ends where its row does."""
    begins = np.zeros(len(row), bool)
    firsts = (random.choice(LARGEST, len(row), p=shares) + 1).cumsum()
    begins[firsts[firsts < len(row)]] = begins[run_starts(row)] = True
    return begins.cumsum() - 1


def _keenness(
    crowd: AudienceCrowd, places: Places, party: Ints, is_seated: bool, random: np.random.Generator
) -> Floats:
    """The lower, the sooner a place is taken. It is the same for all of a party."""
    size = np.bincount(party)
    luck = random.random(len(size))
    if crowd.focus is not None and not is_seated and len(party):
        far = sums(party, length(places.position[:, :2] - crowd.focus)) / size
        luck += PRESSING * (far - far.min()) / max(np.ptp(far), 1e-9)
    return (luck * size / sums(party, places.weight))[party]


def _tracks(places: Places, party: Ints, shot: Shot) -> Tracks:
    count, states = len(party), {"facing": places.facing}
    if (places.seat >= 0).any():
        states |= {"seat": places.seat.astype(float), "seat_height": shot.site.seats.height[places.seat]}
    return Tracks(
        starts=2 * np.arange(count + 1),
        time=np.tile([0.0, shot.duration], count),
        position=places.position.repeat(2, axis=0),
        ids=np.arange(count),
        radius=places.radius,
        group=np.unique(party, return_inverse=True)[1],
        states={name: values.repeat(2) for name, values in states.items()},
    )


def _sections(crowd: AudienceCrowd, points: Floats, random: np.random.Generator) -> Floats:
    found, luck = np.full(len(points), -1.0), random.random(len(points))
    for number, section in enumerate(crowd.sections):
        inside = Region.of(section.polygon).contains(points)
        found[inside] = np.where(luck[inside] < section.share, number, -1)
    return found


def _warnings(crowd: AudienceCrowd, is_seated: bool, wanted: int, free: int) -> tuple[str, ...]:
    if crowd.mask and not free:
        return ("The mask leaves no free place. Paint where people should be, or remove the mask.",)
    if free >= wanted:
        return ()
    if is_seated:
        return (
            f"Only {free:,} of {wanted:,} people found a seat. Add seats or ask for fewer. A seat is not "
            "free if a hero, a zone or an earlier crowd ever comes there.",
        )
    return (
        f"The area holds {free:,} of {wanted:,} people. Enlarge it, lower the radius, or move it onto ground "
        "that is clear of obstacles, heroes and zones.",
    )
