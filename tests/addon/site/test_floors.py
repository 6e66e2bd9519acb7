"""Escalators and markers on floors over one another, as an artist sets them up."""

import json

import numpy as np
import pytest
from sets import block, rectangle, sheet

bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")

from passerby.addon import api
from passerby.addon.scene.stage import Stage
from passerby.addon.setups import read_setup
from passerby.core.editing.location import prepare_location
from passerby.core.nav.sketch import sketch
from passerby.core.work import finish

GROUND = [sheet(0, 0, 16, 8).to_json(), block(10, 0, 3.75, 16, 8, 4).to_json()]


@pytest.fixture
def crowd(blender, tmp_path):
    site = {"ground": GROUND, "entrances": [{"polygon": rectangle(-1, 0, 1, 8), "level": 0}]}
    (path := tmp_path / "scene.json").write_text(
        json.dumps({"duration": 5, "site": site, "crowds": [{"engine": "ambient"}]})
    )
    return api.import_setup(path)[0]


def site_of(crowd):
    bpy.context.view_layer.update()
    return finish(prepare_location(finish(read_setup(Stage.of(), [crowd])))).site


def test_an_escalator_joins_two_floors_and_can_be_reversed_and_removed(crowd):
    assert finish(sketch(site_of(crowd))).unreached[:, :, 2].min() == pytest.approx(4)
    assert bpy.ops.passerby.add_escalator(start=(3, 4, 0), end=(10, 4, 4)) == {"FINISHED"}
    site = site_of(crowd)
    drawn = finish(sketch(site))
    assert site.is_stacked and not site.notes and site.escalators.velocity[0, 0] > 0
    over_the_hall = drawn.area[drawn.area[:, 0, 0] > 11]
    assert set(over_the_hall[:, :, 2].round(3).ravel()) == {0, 4} and len(drawn.escalators)
    crowd.passerby.site.escalators[0].reverse = True
    assert site_of(crowd).escalators.velocity[0, 0] < 0
    bpy.ops.passerby.remove_escalator()
    assert not site_of(crowd).is_stacked


@pytest.mark.parametrize(("end", "words"), [((3, 4, 4), "steeper"), ("up", "no place")])
def test_a_refused_escalator_leaves_nothing_behind(crowd, end, words):
    before = set(bpy.data.objects)
    with pytest.raises(api.InputError, match=words):
        api.add_escalator(crowd, (3, 4, 0), end)
    assert set(bpy.data.objects) == before and not crowd.passerby.site.escalators


@pytest.mark.parametrize(("by_height", "free"), [(True, [True, False]), (False, [False, False])])
def test_a_zone_takes_its_floor_from_its_height_but_not_in_an_older_file(crowd, by_height, free):
    api.add_escalator(crowd, (3, 4, 0), (10, 4, 4))
    bpy.ops.mesh.primitive_plane_add(size=1, location=(13, 6, 4.1))
    api.directing.add(crowd, "zones", bpy.context.object)
    if not by_height:
        crowd.passerby.site.property_unset("by_height")
    assert site_of(crowd).has_room(np.array([[13.0, 6]] * 2), 0.3, np.array([0, 4.0])).tolist() == free
