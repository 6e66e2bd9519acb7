import numpy as np
import pytest

from passerby.core.errors import InputError
from passerby.core.nav.paint import Patch, paint, photograph
from passerby.core.work import finish

FRAME = [[0, 0], [4, 0], [4, 2], [0, 2]]


def test_patches_add_up_where_they_overlap():
    patches = [Patch(polygon=FRAME, value=2), Patch(polygon=np.add(FRAME, (3, 0)), value=-0.5)]
    assert paint(patches, np.array([[1, 1], [3.5, 1], [6, 1], [9, 9.0]])).tolist() == [2, 1.5, -0.5, 0]


@pytest.mark.parametrize("turn", [1, 1j, np.exp(2j)])
def test_a_picture_turns_with_its_frame(turn):
    def turned(points):
        return (np.array(points) @ [1, 1j] * turn)[:, None].view(float)

    patch = Patch(polygon=turned(FRAME), value=10, shades=[[0, 0.2], [0.4, 1]])
    found = paint([patch], turned([[1, 0.5], [3, 0.5], [1, 1.5], [3.9, 1.9], [2, 1]]))
    assert found == pytest.approx([0, 2, 4, 10, 4])


def test_a_photograph_of_triangles_holds_their_slope_and_their_outline():
    corners = np.array([[0, 0, 0], [20, 0, 1], [20, 10, 1.0]])
    patch = finish(photograph(np.array([corners, corners[::-1], corners[[0, 0, 1]]]), 2.0))
    assert paint([patch], np.array([[5, 1], [15, 3], [5, 8.0]])) == pytest.approx([0.5, 1.5, 0], abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"shades": [[0, 1], [0]]}, "one length"),
        ({"shades": [[0, float("nan")]]}, r"shades\[0\]\[1\]"),
        ({"shades": [[1]], "polygon": FRAME[:3]}, "four corners"),
    ],
)
def test_a_bad_picture_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Patch.from_json({"polygon": FRAME} | keys)
