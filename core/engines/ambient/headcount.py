"""How many are wanted on stage at each tick of the shot, and how many are there."""

import math

import numpy as np

from ...agents.groups import LARGEST
from ...arrays import Floats, Ints, run_starts
from ...tracks import Tracks
from .settings import AmbientCrowd

TICK = 0.25  # seconds
MOST_TICKS = 20_000


class Headcount:
    """In a loop the ticks form a circle, and whoever stays for several laps counts once for each."""

    def __init__(self, crowd: AmbientCrowd, duration: float, lifetime: float) -> None:
        ticks = min(math.ceil(duration / TICK), MOST_TICKS)
        self.tick, self.loop = duration / ticks, crowd.loop
        self.times: Floats = np.arange(ticks + (not crowd.loop)) * self.tick
        self.varies = crowd.headcount is not None
        if crowd.headcount is not None:
            self.wanted: Floats = np.interp(self.times, *crowd.headcount.T)
        else:
            self.wanted = np.full(len(self.times), math.inf if crowd.people == "max" else crowd.people, float)
        self.is_max = math.isinf(self.wanted[0])
        if crowd.start == "empty" and not self.is_max:
            # People come in at their steady rate, and so not as one wave.
            self.wanted = np.minimum(self.wanted, self.wanted.max() * self.times / lifetime)
        self.people: Ints = np.zeros(len(self.times), np.int64)
        self.parties: Ints = np.zeros((LARGEST, len(self.times)), np.int64)  # by size

    @property
    def lacking(self) -> Floats:
        return self.wanted - self.people

    def hold(self, tick: int, ticks: int) -> None:
        """Want no more from `tick` on than there were in so many `ticks` before, unless a limit is set."""
        if math.isinf(self.wanted[tick]) and (level := self.people[max(tick - ticks, 0) : tick + 1].mean()):
            self.wanted[tick:] = level

    def add(self, tracks: Tracks) -> None:
        if not len(tracks):
            return
        order = tracks.group.argsort(kind="stable")
        firsts = run_starts(tracks.group[order])
        born, gone = tracks.born[order], tracks.gone[order]
        sizes = np.minimum(np.diff(firsts, append=len(order)), LARGEST)
        self.people += self.present(born, gone)
        born, gone = np.minimum.reduceat(born, firsts), np.maximum.reduceat(gone, firsts)
        for size in set(sizes.tolist()):
            self.parties[size - 1] += self.present(born[sizes == size], gone[sizes == size])

    def present(self, born: Floats, gone: Floats) -> Ints:
        """How many of these spans of time hold each tick."""
        ticks = len(self.times)
        first = np.ceil(born / self.tick - 1e-9).astype(np.int64)
        past = np.floor(gone / self.tick + 1e-9).astype(np.int64) + 1
        if self.loop:
            laps, first, past = int((past // ticks - first // ticks).sum()), first % ticks, past % ticks
        else:
            laps, first, past = 0, np.clip(first, 0, ticks), np.clip(past, 0, ticks)
        change = np.bincount(first, minlength=ticks + 1) - np.bincount(past, minlength=ticks + 1)
        return laps + change.cumsum()[:ticks]
