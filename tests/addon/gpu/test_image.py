from types import SimpleNamespace

import numpy as np
import pytest

from passerby.addon.gpu.snapshot import CHOSEN, MASKED


@pytest.fixture
def api(blender):
    from passerby.addon import api

    return api


def share_of(image, colour):
    pixels = np.array(image.pixels[:]).reshape(-1, 4)[:, :3]
    return (abs(pixels - colour) < 0.01).all(axis=1).mean()


def test_the_button_shows_the_people_who_are_there(blender, api, gpu):
    crowd = api.add_crowd()
    crowd.passerby.ambient.people = 40
    theirs = blender.data.images.new("Passerby Pass", 480, 360)
    assert blender.ops.passerby.show_pass() == {"FINISHED"}
    (image,) = set(blender.data.images) - {theirs}
    assert share_of(image, 1) + share_of(image, MASKED) + share_of(image, CHOSEN) == pytest.approx(1)

    crowd.passerby.ambient.planner, crowd.passerby.passes.backend = "straight", "gpu"
    assert api.generate(crowd).figures["backend"] == "gpu"
    images = set(blender.data.images)
    blender.ops.passerby.show_pass()
    assert set(blender.data.images) == images
    assert 0 < share_of(image, 1) < 0.9 - share_of(image, MASKED)
    assert share_of(image, CHOSEN) > 0
    assert "drawn by gpu" in image["passerby_pass"]
    assert not image.is_dirty
    assert share_of(theirs, 0) == 1


def test_other_engines_have_no_pass(blender, api):
    api.add_crowd(engine="flow")
    with pytest.raises(RuntimeError, match="only ambient crowds"):
        blender.ops.passerby.show_pass()
    assert not blender.data.images


def test_the_preferences_show_a_comparison_that_needs_no_crowd(blender, gpu, monkeypatch):
    from layouts import Layout

    from passerby.addon.gpu import trial
    from passerby.addon.ui import passes

    monkeypatch.setattr(trial, "ATTEMPTS", 10)
    assert blender.ops.passerby.compare_backends() == {"FINISHED"}
    layout = Layout()
    passes.PASSERBY_AP_preferences.draw(SimpleNamespace(layout=layout), blender.context)
    assert passes.PASSERBY_AP_preferences.bl_idname == "passerby"
    assert any(line.startswith("gpu: ") for line in layout.drawn)
