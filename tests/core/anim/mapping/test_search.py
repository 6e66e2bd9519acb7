from dataclasses import replace

import numpy as np
import pytest
from humanoids import BODY, FRAME, rigged

from passerby.core.anim.mapping.conventions import limbs_by_name
from passerby.core.anim.mapping.figure import Figure
from passerby.core.anim.mapping.search import find_body
from passerby.core.anim.rotations import about, moved, pivoting, placed, scaling, shifting, turning
from passerby.core.errors import InputError

LIMBS = ("thigh", "shin", "foot", "upper_arm", "forearm", "hand")
CONVENTIONS = {
    "mixamorig1:{Side}{}": "UpLeg Leg Foot Arm ForeArm Hand",
    "{}_{s}": "thigh calf foot upperarm lowerarm hand",
    "DEF-{}.{S}": "thigh shin foot upper_arm forearm hand",
    "Bip01 {S} {}": "Thigh Calf Foot UpperArm Forearm Hand",
    "J_Bip_{S}_{}": "UpperLeg LowerLeg Foot UpperArm LowerArm Hand",
    "CC_Base_{S}_{}": "Thigh Calf Foot Upperarm Forearm Hand",
    "{}.{S}": "upperleg01 lowerleg01 foot upperarm01 lowerarm01 wrist",
    "{s}{}": "ThighBend Shin Foot ShldrBend ForearmBend Hand",
    "{S}_{}": "Hip Knee Ankle Shoulder Elbow Wrist",
}
NAMELESS = tuple(f"b{number}" for number in range(len(FRAME.names)))


def as_it_came(found):
    return {part: int(found.origin[bone]) for part, bone in found.bones.items()}


@pytest.mark.parametrize("pattern", CONVENTIONS)
def test_each_convention_names_the_limbs(pattern):
    skeleton, body = rigged()
    names = {
        f"{limb}.{side[0]}": pattern.format(word, Side=side, S=side[0], s=side[0].lower())
        for limb, word in zip(LIMBS, CONVENTIONS[pattern].split(), strict=True)
        for side in ("Left", "Right")
    }
    renamed = replace(
        skeleton,
        names=tuple(names.get(name, other) for name, other in zip(FRAME.names, NAMELESS, strict=True)),
    )
    assert limbs_by_name(Figure(renamed, body)) == {part: BODY[part] for part in names}


@pytest.mark.parametrize("seed", range(12))
def test_structure_finds_it_in_any_pose_size_place_and_facing(seed):
    random = np.random.default_rng(seed)
    skeleton, body = rigged(arms=random.uniform(15, 95), seed=seed, legs=random.uniform(0.6, 1.3))
    lying = placed(about(0, random.choice([0, 0, 1, -1]) * np.pi / 2))
    matrix = (
        scaling(random.choice([0.01, 1, 100]))
        @ shifting(random.normal(size=3))
        @ lying
        @ turning(random.uniform(0, 7))
    )
    found = find_body(replace(skeleton, names=NAMELESS).transformed(matrix), body.transformed(matrix))
    assert found.how == "structure" and as_it_came(found) == BODY
    turn = (found.upright @ matrix)[:3, :3]
    assert turn / turn[2, 2] == pytest.approx(np.eye(3), abs=1e-6)


def test_limbs_that_hang_from_a_root_on_the_floor_are_joined_to_the_body():
    skeleton, body = rigged()
    parents = np.append(-1, skeleton.parents + 1)
    parents[
        [BODY[name] + 1 for name in ("foot.L", "foot.R", "thigh.L", "thigh.R", "upper_arm.L", "upper_arm.R")]
    ] = 0
    loose = replace(
        skeleton,
        names=("root", *NAMELESS),
        parents=parents,
        rest=np.insert(skeleton.rest, 0, np.eye(4), 0),
        lengths=np.append(1, skeleton.lengths),
    )
    found = find_body(loose, replace(body, bones=body.bones + 1))
    assert as_it_came(found) == {part: bone + 1 for part, bone in BODY.items()}
    for part, above in {"foot.L": "shin.L", "thigh.R": "hips", "upper_arm.L": "chest"}.items():
        assert found.skeleton.parents[found.bones[part]] == found.bones[above]


def test_what_goes_on_all_fours_is_no_humanoid_whatever_its_names():
    skeleton, body = rigged(arms=0)
    skins = np.tile(np.eye(4), (len(FRAME.names), 1, 1))
    skins[skeleton.subtree(BODY["spine"])] = pivoting(about(0, np.pi / 2), skeleton.heads[0])
    for arm in (BODY["upper_arm.L"], BODY["upper_arm.R"]):
        skins[skeleton.subtree(arm)] = shifting(
            moved(skins[arm], skeleton.heads[[arm]])[0] - skeleton.heads[arm]
        )
    assert (
        find_body(
            replace(skeleton, rest=skins @ skeleton.rest), replace(body, vertices=body.posed(skins[None])[0])
        )
        is None
    )


def test_one_bone_is_mended_and_the_rest_stay():
    found = find_body(*rigged(), mended={"hand.R": "held", "toe.L": ""})
    assert as_it_came(found) == {part: bone for part, bone in BODY.items() if part != "toe.L"} | {
        "hand.R": FRAME.names.index("held")
    }


@pytest.mark.parametrize(
    ("mended", "message"),
    [
        ({"hand.L": "hnad.L"}, 'no bone "hnad.L". Did you mean'),
        ({"shin.L": "head"}, "shin.L does not hang from thigh.L"),
    ],
)
def test_a_mend_that_makes_no_body_is_named(mended, message):
    with pytest.raises(InputError, match=message):
        find_body(*rigged(), mended=mended)
