"""A GPU that fails, played by the twin with a fault."""

import numpy as np
import pytest

from passerby.addon.gpu.validation import AUDIT_EVERY, ValidatedRenderer, proving_scene
from passerby.core.engines.ambient.passes.cpu_rasteriser import NumpyRenderer
from passerby.core.engines.spacetime import Solids
from passerby.core.errors import InputError


class Sound(NumpyRenderer):
    name = "gpu"


class NeverStarts(Sound):
    def __init__(self):
        raise SystemError("shader compile error")


class DrawsNoTubes(Sound):
    def draw(self, view, solids, *, depth=False):
        super().draw(view, Solids(solids.tubes[:, :0], solids.prisms), depth=depth)


class UpsideDown(Sound):
    def picture(self):
        return super().picture()[::-1]


class NotANumber(Sound):
    def picture(self):
        return super().picture() * np.nan


class FlatDepths(Sound):
    def picture(self):
        picture = super().picture()
        return np.where(np.isfinite(picture) & (picture > 0), 1.0, picture)


class CannotBlend(Sound):
    def patch_middle(self, rule, salt=0):
        return self.nearest_white(0, 0)


FAULTS = [NeverStarts, DrawsNoTubes, UpsideDown, NotANumber, FlatDepths, CannotBlend]


def answer(renderer):
    renderer.draw(*proving_scene())
    return renderer.patch_middle("largest")


def test_a_sound_gpu_stays():
    renderer = ValidatedRenderer(Sound, required=True)
    assert answer(renderer) == answer(NumpyRenderer())
    assert (renderer.name, renderer.notes) == ("gpu", ())


@pytest.mark.parametrize("fault", FAULTS)
def test_numpy_takes_over_and_says_so(fault):
    renderer = ValidatedRenderer(fault, required=False)
    assert answer(renderer) == answer(NumpyRenderer())
    assert renderer.name == "numpy"
    assert "numpy took over" in renderer.notes[0]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_gpu_that_was_asked_for_by_name_is_not_replaced(fault):
    with pytest.raises(InputError, match=r'GPU failed: .+\. Choose the backend "auto" or "numpy"'):
        ValidatedRenderer(fault, required=True)


def test_a_failure_between_a_picture_and_a_question_still_gets_the_right_answer():
    gpu = Sound()
    renderer = ValidatedRenderer(lambda: gpu, required=False)
    renderer.draw(*proving_scene())
    gpu.patch_middle = lambda *_: 1 / 0
    assert renderer.patch_middle("largest") == answer(NumpyRenderer())
    assert "division by zero" in renderer.notes[0]


def test_pictures_that_go_wrong_later_are_found_out():
    gpu = Sound()
    renderer = ValidatedRenderer(lambda: gpu, required=False)
    answer(renderer)
    gpu.__class__ = DrawsNoTubes
    for _ in range(AUDIT_EVERY):
        last = answer(renderer)
    assert last == answer(NumpyRenderer())
    assert "wrong picture" in renderer.notes[0]
