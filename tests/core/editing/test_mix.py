"""Ages and props are given to any crowd, and change nobody's path."""

import numpy as np
import pytest

from passerby.core.anim.people.props import PROPS
from passerby.core.errors import InputError
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish


def outcome_of(**crowd):
    scene = Scene(
        duration=6, site={"bounds": [0, 0, 70, 70]}, crowds=[{"engine": "ambient", "people": 200, **crowd}]
    )
    return finish(generate(scene)).outcomes[0]


def test_children_go_with_adults_and_the_old_are_slow():
    tracks = outcome_of(mix={"children": 0.1, "elderly": 0.1}).tracks
    assert tracks.position.tobytes() == outcome_of().tracks.position.tobytes()
    age, (who, _, velocity) = tracks.trait("age"), tracks.at(3.0)
    assert np.bincount(age.astype(int))[1:] / len(age) == pytest.approx(0.1, abs=0.005)
    assert np.isin(tracks.group[age == 1], tracks.group[age != 1]).all()
    adult, child, old = (np.median(np.linalg.norm(velocity[age[who] == n], axis=1)) for n in range(3))
    assert old < 1.08 and child < 1.25 < adult


def test_children_who_lack_adults_are_told():
    assert "each needs an adult" in outcome_of(people=20, groups="none", mix={"children": 0.2}).warnings[0]


def test_props_have_their_shares():
    mix = {"bags": 0.05, "backpacks": 0.1, "phones": 0.15, "umbrellas": 0.2, "flags": 0.25}
    props = outcome_of(engine="audience", area="site", mix=mix).tracks.trait("prop")
    names = [PROPS[int(number)].name + "s" for number in props]
    assert {name: names.count(name) / 200 for name in mix} == mix


@pytest.mark.parametrize("mix", [{"children": 0.6, "elderly": 0.6}, {"flags": 0.7, "bags": 0.7}])
def test_shares_past_everyone_are_refused(mix):
    with pytest.raises(InputError, match="add up to more than 1"):
        outcome_of(mix=mix)
