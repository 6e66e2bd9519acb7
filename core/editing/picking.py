"""Who is under the pointer. People are found from their tracks, so instances are as easy as objects."""

import numpy as np

from ..arrays import Floats, Ints
from ..geometry.plane import from_segment, length
from ..tracks import Tracks

SHOULDER = 1.55  # metres: a body is a capsule from the feet to here
GIRTH = 0.6  # of their radius: how much of the room that someone takes up their body fills
REACH = 10.0  # pixels by which a click may miss


class ScreenView:
    """The people who are present at a time, as they lie on a screen."""

    def __init__(self, tracks: Tracks, time: float, matrix: Floats, size: tuple[int, int]) -> None:
        """`matrix` takes world metres to clip space, and `size` is in pixels."""
        people, feet, _ = tracks.at(time)
        bodies = feet + np.array([[[0, 0, 0.1]], [[0, 0, SHOULDER]]])
        clip = bodies @ matrix[:, :3].T + matrix[:, 3]
        ahead = (clip[..., 3] > 1e-6).all(axis=0)
        clip, people = clip[:, ahead], people[ahead]
        self.ids: Ints = tracks.ids[people]
        self._feet, self._heads = (clip[..., :2] / clip[..., 3:] + 1) / 2 * size
        self._width = (
            GIRTH * tracks.radius[people] * np.linalg.norm(matrix[0, :3]) / clip[0, :, 3] * size[0] / 2
        )
        self._depth = clip[0, :, 2] / clip[0, :, 3]

    def at(self, pixel: Floats) -> tuple[tuple[float, float], int] | None:
        """How well the best match fits (less is better: the miss, then the depth), and their id."""
        miss = np.maximum(length(from_segment(pixel, self._feet, self._heads)) - self._width, 0.0)
        for best in np.lexsort((self._depth, miss))[:1]:
            if miss[best] <= REACH:
                return (float(miss[best]), float(self._depth[best])), int(self.ids[best])
        return None

    def within(self, corner: Floats, opposite: Floats) -> Ints:
        """The ids of those whose middle is in a rectangle."""
        middle = (self._feet + self._heads) / 2
        inside = (middle >= np.minimum(corner, opposite)) & (middle <= np.maximum(corner, opposite))
        return self.ids[inside.all(axis=1)]
