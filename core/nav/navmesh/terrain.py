"""Ground that is not level: exact heights from its faces, and tracks laid over them."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, count_up, lowest_of_each, offsets
from ...geometry.lattice import batches
from ...geometry.plane import length
from ...geometry.simplify import ring_batches
from ...tracks import SLOPES, Tracks
from ...work import Progress, Work, finish
from ..escalators import Escalators
from ..site import bare_of_ground, is_seated
from .faces import Plumb
from .storeys import APRON, BRINK, Storeys

PROBE = 0.2  # metres between soundings along a move; a groove narrower than this may be stepped over
SAG = 0.008  # metres that a track may leave the ground by, at each of sounding and thinning
RISER = 0.004  # metres of a move in which a step is climbed
STANCE = 0.12  # metres from under the body to under a foot
SLOPE_STEP = 0.04  # rise per metre; slopes are rounded to it, as each change costs a point


@dataclass(frozen=True, kw_only=True, eq=False)
class Terrain(Storeys):
    """The spans say which level is meant, and the faces say how high it is."""

    is_flat = False
    plumb: Plumb
    escalators: Escalators
    ease: float  # metres of walking over which heights are averaged

    def height(self, points: Floats, z: Floats | None = None, *, brink: float = BRINK) -> Floats:
        heights = np.empty(len(points))
        for batch in batches(len(points), 10_000):
            heights[batch] = self._height(points[batch], None if z is None else z[batch], brink)
        return heights

    def slope(self, points: Floats, heights: Floats) -> Floats:
        """The rise per metre along X and Y under someone who stands at each point, at these `heights`.

        Of the two sides of each axis the gentler counts, so that a kerb or a stair's edge tips nobody.
        """
        around = points[:, None] + STANCE * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
        beside = self.height(around.reshape(-1, 2), heights.repeat(4), brink=APRON)
        rises = (beside.reshape(-1, 4) - heights[:, None]) / STANCE
        ahead, behind = rises[:, :2], -rises[:, 2:]
        gentler = np.where(np.abs(ahead) < np.abs(behind), ahead, behind)
        return np.where(
            np.abs(gentler) > self.agent.slope + SLOPE_STEP, 0.0, (gentler / SLOPE_STEP).round() * SLOPE_STEP
        )

    def drape(self, tracks: Tracks) -> Tracks:
        return finish(self.draping(tracks))

    def draping(self, tracks: Tracks) -> Work[Tracks]:
        stride = np.append(length(np.diff(tracks.position[:, :2], axis=0)), 0.0)
        stride[tracks.starts[1:] - 1] = 0.0
        soundings = offsets((stride / PROBE).astype(np.int64) + 1)[tracks.starts]
        parts = []
        for people in ring_batches(soundings, 5_000):
            yield Progress(people.start / len(tracks), "Setting people on the ground")
            parts.append(self._draped(tracks.select(np.arange(people.start, people.stop))))
        return self.escalators.carrying(Tracks.join(parts)) if parts else tracks

    def _draped(self, tracks: Tracks) -> Tracks:
        plan = tracks.position[:, :2]
        after = np.arange(1, len(plan) + 1)
        after[tracks.starts[1:] - 1] -= 1
        span = plan[after] - plan
        reach, seated = length(span), is_seated(tracks)

        def sound(row: Ints, share: Floats, z: Floats) -> Floats:
            return self.height(plan[row] + span[row] * share[:, None], z, brink=APRON)

        pieces = (reach / PROBE).astype(np.int64) * ~seated + 1
        row, piece = count_up(pieces)
        share, width = piece / pieces[row], 1 / pieces[row]
        z = tracks.position[row, 2]
        if self.is_stacked:
            z = self.follow(plan[row] + span[row] * share[:, None], offsets(pieces), tracks.position[:, 2])
        z = np.where(seated[row], tracks.position[row, 2], sound(row, share, z))
        found = [(row, share, z)]
        pairs = np.flatnonzero(piece % 2 == 0)  # one slope, from their middle, serves two pieces
        sampled = pairs + (piece + 1 < pieces[row])[pairs]
        slope = self.slope(plan[row[sampled]] + span[row[sampled]] * share[sampled, None], z[sampled])
        slope[seated[row[sampled]]] = 0.0
        z_end = np.append(z[1:], z[-1])
        while (wide := (width * reach[row] > RISER) & ~seated[row]).any():
            row, share, z, z_end, width = row[wide], share[wide], z[wide], z_end[wide], width[wide] / 2
            middle = sound(row, share + width, z)
            found.append((row, share + width, middle))
            # Two equal risers leave the middle in line, so a steep move is halved as well.
            steep = np.abs(z_end - z) > 2 * width * reach[row] * self.agent.slope + 4 * SAG
            bent = steep | (np.abs(middle - (z + z_end) / 2) > SAG)
            row, share, width = row[bent], share[bent], width[bent]
            z, z_end, middle = z[bent], z_end[bent], middle[bent]
            row, share, width = np.tile(row, 2), np.append(share, share + width), np.tile(width, 2)
            z, z_end = np.append(z, middle), np.append(middle, z_end)

        row, share, z = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.lexsort((share, row))
        row, share, z = row[order], share[order], z[order]
        slope = slope[np.isin(order, pairs).cumsum() - 1]
        starts = row.searchsorted(tracks.starts)
        if self.ease:
            along = (reach.cumsum() - reach)[row] + reach[row] * share
            z = np.where(seated[row], z, _eased(along, z, starts, self.ease))
        dense = replace(
            tracks,
            starts=starts,
            time=tracks.time[row] + (tracks.time[after] - tracks.time)[row] * share,
            position=np.column_stack([plan[row] + span[row] * share[:, None], z]),
            # Thinning keeps each change of state, and so every point that was there.
            states={"row": row.astype(float), **dict(zip(SLOPES, slope.T, strict=True))},
        ).thinned(SAG)
        source = dense.states["row"].astype(np.int64)
        states = {name: state[source] for name, state in bare_of_ground(tracks).states.items()}
        slopes = {name: dense.states[name] for name in SLOPES if dense.states[name].any()}
        return replace(dense, states=states | slopes)

    def _height(self, points: Floats, meant: Floats | None, brink: float) -> Floats:
        hold = self._nearest_spans(points, meant, brink)
        centres, faces = self.lattice.centres(self.spans.key[hold]), self.plumb.faces
        away, level = length(points - centres), self.spans.z[hold]
        # Where no face is found, as in a crack or past the edge, the nearest one goes on for a cell.
        slope = faces.slope[self.spans.face[hold]] * (
            faces.steepness[self.spans.face[hold], None] <= self.agent.slope
        )
        shortened = np.minimum(1.0, 2 * self.lattice.cell / np.maximum(away, 1e-9))
        heights = level + (slope * (points - centres)).sum(axis=1) * shortened

        point, _, z = self.plumb.hits(points)
        rise = z - level[point]
        reach = self.agent.climb + away[point] * self.agent.slope
        near = np.abs(rise) <= (np.minimum(reach, self.band) if self.is_stacked else reach)
        point, z, rise = point[near], z[near], rise[near]
        # The highest surface within a step, or else the nearest.
        best = lowest_of_each(point, np.where(np.abs(rise) <= self.agent.climb, -rise, np.abs(rise)))
        heights[point[best]] = z[best]
        return self.escalators.smoothed(points, heights)


def _eased(along: Floats, z: Floats, starts: Ints, span: float) -> Floats:
    """The mean height over `span` metres of each track, centred on each point. Stairs become a ramp."""
    owner = count_up(np.diff(starts))[0]
    to_an_end = np.minimum(along - along[starts[:-1]][owner], along[starts[1:] - 1][owner] - along)
    half = np.minimum(span / 2, to_an_end)
    gaps, rises = np.diff(along, append=along[-1]), np.diff(z, append=z[-1])
    area = (z + rises / 2) * gaps
    before = area.cumsum() - area

    def area_to(place: Floats) -> Floats:
        row = np.maximum(along.searchsorted(place, side="right") - 1, 0)
        past = place - along[row]
        return before[row] + past * (z[row] + rises[row] * past / np.maximum(2 * gaps[row], 1e-12))

    return np.where(
        half > RISER, (area_to(along + half) - area_to(along - half)) / np.maximum(2 * half, RISER), z
    )
