"""The cue to flee: people leave their tracks and run for safety, round everyone who keeps to theirs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...agents.reservations import SKIN
from ...arrays import Bools, Floats, Ints, Vectors, chosen_rows, offsets
from ...engines.crowd import Crowd, Outcome, Shot
from ...engines.direction import FLEE
from ...errors import InputError, counted
from ...geometry.approach import INSTANT
from ...geometry.proximity import close_pairs
from ...geometry.vectors import as_complex, as_rows, capped
from ...nav.seats.approach import approaches
from ...nav.site import Site
from ...tracks import STATES, Tracks
from ...work import Progress, Work
from .escape import Escape, find_escape
from .reactions import places_at, reactions
from .running import STEP, Passers, Runners, gaps, near_passers, next_velocities

RISING = 1.5  # seconds from leaving a seat's surface to the first step
TRIES = 5
WAITING, RUNNING, GONE = range(3)


@dataclass(frozen=True, kw_only=True, eq=False)
class Alarm:
    """Arrays with an item for each person of the scene."""

    time: Floats  # when they would start to run: infinity if not of their own accord
    cue: Ints  # which escape they take, or -1 if they keep to their track whatever happens
    pace: Floats


def after_flight(
    crowds: Sequence[Crowd], outcomes: Sequence[Outcome], kept: Sequence[int], shot: Shot
) -> Work[list[Outcome]]:
    """Crowds with a cue to flee, once they have fled. The first `kept` of each, and all others, stay."""
    if not any(cue.name == FLEE for crowd in crowds for cue in crowd.cues):
        return list(outcomes)
    everyone = Tracks.join([*(outcome.tracks for outcome in outcomes), shot.existing])
    firsts = offsets(np.array([len(outcome.tracks) for outcome in outcomes]))
    alarm = Alarm(
        time=np.full(len(everyone), np.inf), cue=np.full(len(everyone), -1), pace=np.full(len(everyone), 3.0)
    )
    escapes: list[Escape] = []
    absent = np.zeros(len(everyone), bool)
    for crowd, outcome, first, stay in zip(crowds, outcomes, firsts, kept, strict=False):
        for number, cue in sorted(enumerate(crowd.cues), key=lambda item: -item[1].time):
            if cue.name != FLEE or cue.origin is None:
                continue
            if crowd.loops:
                raise InputError(
                    "those who flee cannot come round again. Turn the loop off, or remove the cue."
                )
            members = np.arange(first + stay, first + len(outcome.tracks))
            alarm.cue[members[np.isinf(alarm.time[members])]] = len(escapes)
            reacting = reactions(cue, outcome.tracks, number)
            reacting = chosen_rows(reacting, reacting.person >= stay)
            who = first + reacting.person
            absent[who] |= (everyone.born[who] > reacting.begin) & (everyone.born[who] < reacting.end)
            here = everyone.born[who] <= np.maximum(reacting.begin, 0.0)
            alarm.time[who[here]], alarm.cue[who[here]] = reacting.begin[here], len(escapes)
            alarm.pace[who[here]] = 1.6 + 1.8 * reacting.vigour[here]
            escapes.append((yield from find_escape(shot.site, cue.origin, crowd.radius)))
    alarm.pace[everyone.trait("age") > 0] *= 0.7

    for _ in range(TRIES):
        flight = _Flight(shot, everyone, absent, alarm, escapes)
        yield from flight.run()
        if not flight.is_hit.any():
            break
        alarm.cue[flight.is_hit] = -1  # their own tracks were safe
    else:
        raise InputError(
            "those who flee find no way through the people and heroes that keep to their paths. "
            "Give every crowd the same cue, and unlock those in the way."
        )
    fled, changed = flight.tracks(shot.site), []
    stuck = (alarm.time < np.minimum(everyone.gone, shot.duration) - 2) & (flight.state == WAITING) & ~absent
    for outcome, first, last in zip(outcomes, firsts[:-1], firsts[1:], strict=True):
        if (flight.state[first:last] != WAITING).any() or absent[first:last].any():
            tracks = fled.select(first + np.flatnonzero(~absent[first:last]))
            summary = f"{outcome.summary}; {int((flight.state[first:last] != WAITING).sum()):,} flee"
            outcome = replace(outcome, tracks=tracks, summary=summary)
        if count := int(stuck[first:last].sum()):
            warning = (
                f"{counted(count)} cannot flee, and stay: there is no free floor near their seats, "
                "or no way past those who keep to their paths. Widen the gangways, or lower the radius."
            )
            outcome = replace(outcome, warnings=(*outcome.warnings, warning))
        changed.append(outcome)
    return changed


class _Flight:
    def __init__(
        self, shot: Shot, everyone: Tracks, absent: Bools, alarm: Alarm, escapes: list[Escape]
    ) -> None:
        count, site = len(everyone), shot.site
        self.shot, self.everyone, self.alarm, self.escapes = shot, everyone, alarm, escapes
        self.random = np.random.default_rng(shot.seed)
        self.rows = everyone.move_rows[~absent[everyone.owner[everyone.move_rows]]]
        self.state, self.is_hit = np.full(count, WAITING), np.zeros(count, bool)
        self.place, self.velocity = np.zeros((2, count), complex)
        self.z, self.sets_off = np.zeros((2, count))
        self.seat, self.leg = np.full((2, count), -1)  # the point of the way out of a seat that comes next
        radius = float(everyone.radius[alarm.cue >= 0].max(initial=0.3))
        self.ways = approaches(site, radius, escapes[0].leads_out)
        self.log: list[tuple[Ints, Floats]] = []  # people, and their time, x, y, z and seat

    def run(self) -> Work[None]:
        first = float(self.alarm.time.min(initial=self.shot.duration))
        for time in np.arange(max(np.ceil(first / STEP), 0) * STEP, self.shot.duration - 0.01, STEP).tolist():
            yield Progress(time / self.shot.duration, "Fleeing")
            self._start(np.flatnonzero((self.alarm.time <= time) & (self.state == WAITING)), time)
            if (self.state == RUNNING).any():
                self._step(time)

    def _start(self, who: Ints, time: float) -> int:
        """How many of them can."""
        everyone = self.everyone
        who = who[(self.alarm.cue[who] >= 0) & (everyone.born[who] <= time) & (everyone.gone[who] > time)]
        row = everyone.rows_at(who, time)
        seat = everyone.state("seat")[row].astype(np.int64)
        seat[seat >= len(self.ways.usable)] = -1
        can = np.append(self.ways.usable, True)[seat]
        who, row, seat = who[can], row[can], seat[can]
        place = places_at(everyone, who, time)
        self.state[who], self.place[who], self.z[who] = RUNNING, as_complex(place[:, :2]), place[:, 2]
        self.velocity[who] = as_complex(places_at(everyone, who, time + STEP)[:, :2] - place[:, :2]) / STEP
        self.seat[who], self.leg[who] = seat, np.where(seat >= 0, 1, -1)
        self.sets_off[who] = time + RISING * (everyone.state("seat_height")[row] > 0)
        self._note(who, time)
        return len(who)

    def _step(self, time: float) -> None:
        site = self.shot.site
        while True:  # whoever would walk into a runner is caught up in the rush
            who, passers = np.flatnonzero(self.state == RUNNING), self._passers(time)
            runners = self._runners(who, time)
            runner, move = near_passers(runners, passers)
            gap = gaps(runners, runner, np.zeros((len(move), 1), complex), passers, move, passers.end[move])
            if not self._start(np.unique(passers.who[move[gap[:, 0] < -SKIN / 2]]), time):
                break
        self.velocity[who], is_hit = next_velocities(runners, passers, site.walls)
        self.is_hit[who[is_hit]] = True
        lasts = min(STEP, self.shot.duration - time)
        self.place[who] += self.velocity[who] * lasts
        free = who[self.seat[who] < 0]
        self.z[free] = site.ground.level(as_rows(self.place[free]), self.z[free])
        leaving = who[self.seat[who] >= 0]
        self.leg[leaving] -= np.abs(self._waypoints(leaving) - self.place[leaving]) < 1e-3
        self.seat[leaving[self.leg[leaving] < 0]] = -1
        self._note(who, time + lasts)
        if site.entrances:
            self.state[
                free[self.escapes[0].is_out(self.place[free], self.z[free], self.everyone.radius[free])]
            ] = GONE

    def _runners(self, who: Ints, time: float) -> Runners:
        place, z, wish = self.place[who], self.z[who], np.zeros(len(who), complex)
        pace = np.minimum(self.alarm.pace[who], 2 * self.shot.site.speed_limit(as_rows(place), z))
        for number, escape in enumerate(self.escapes):
            mine = self.alarm.cue[who] == number
            wish[mine] = escape.velocities(place[mine], z[mine], pace[mine])
        # Those who are held up try other ways, which breaks the arch at a door.
        is_held = (np.abs(self.velocity[who]) < 0.25) & (time > self.sets_off[who] + 2 * STEP)
        wish *= np.exp(1j * self.random.normal(0, np.where(is_held, 0.9, 0.04)))
        is_seated = self.seat[who] >= 0
        wish[is_seated] = self._out_of_seats(who[is_seated], time)
        return Runners(place, z, self.velocity[who], self.everyone.radius[who], wish, is_seated)

    def _out_of_seats(self, who: Ints, time: float) -> Vectors:
        """Of two whose ways out meet, the one who is farther along goes first."""
        way = as_complex(self.ways.way[self.seat[who]])
        along = np.abs(self.place[who] - way[:, 2]) - 1e-6 * self.sets_off[who]
        first, second = close_pairs(
            way[:, 0], 2 * float(self.everyone.radius[who].max(initial=0.0)) + 0.05, self.z[who]
        )
        goes = time >= self.sets_off[who]
        goes[np.where(along[first] < along[second], first, second)] = False
        return capped((self._waypoints(who) - self.place[who]) / STEP, 1.0) * goes

    def _waypoints(self, who: Ints) -> Vectors:
        return as_complex(self.ways.way[self.seat[who], self.leg[who]])

    def _passers(self, time: float) -> Passers:
        tracks, rows = self.everyone, self.rows
        self.rows = rows = rows[
            (tracks.time[rows + 1] > time + INSTANT) & (self.state[tracks.owner[rows]] == WAITING)
        ]
        rows = rows[tracks.time[rows] <= time + STEP]
        begin, end, place = (
            tracks.time[rows] - time,
            tracks.time[rows + 1] - time,
            as_complex(tracks.position[rows, :2]),
        )
        velocity = (as_complex(tracks.position[rows + 1, :2]) - place) / (end - begin)
        who = tracks.owner[rows]
        z = places_at(tracks, who, time)[:, 2]
        return Passers(
            who,
            place - velocity * begin,
            z,
            velocity,
            tracks.radius[who],
            begin.clip(0),
            end.clip(None, STEP),
        )

    def _note(self, who: Ints, time: float) -> None:
        columns = [
            np.full(len(who), time),
            self.place[who].real,
            self.place[who].imag,
            self.z[who],
            self.seat[who],
        ]
        self.log.append((who, np.column_stack(columns)))

    def tracks(self, site: Site) -> Tracks:
        """Everyone, with those who fled on their own tracks until they did."""
        old = self.everyone
        if not (self.state != WAITING).any():
            return old
        who, rows = map(np.concatenate, zip(*self.log, strict=True))
        runners, counts = np.unique(who, return_counts=True)
        rows = rows[who.argsort(kind="stable")]
        states = {"seat": rows[:, 4]} if "seat" in old.states else {}
        ran = replace(
            old.select(runners), starts=offsets(counts), time=rows[:, 0], position=rows[:, 1:4], states=states
        )
        ran = site.ground.drape(ran.thinned(1e-6))
        until = np.full(len(old), np.inf)
        until[runners] = ran.born
        keep = (old.time < until[old.owner] - SKIN) | (
            (old.time == old.born[old.owner]) & (old.time < until[old.owner])
        )
        owner = np.append(old.owner[keep], runners[ran.owner])
        order = owner.argsort(kind="stable")
        names = [name for name in STATES if name in old.states or name in ran.states]
        later = {name: ran.state(name) for name in names}
        if "team" in later:
            later["team"] = old.states["team"][old.starts[runners]][ran.owner]
        return replace(
            old,
            starts=offsets(np.bincount(owner)),
            time=np.append(old.time[keep], ran.time)[order],
            position=np.vstack([old.position[keep], ran.position])[order],
            states={name: np.append(old.state(name)[keep], later[name])[order] for name in names},
        )
