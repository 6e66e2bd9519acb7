"""People whose rigs the artist has taken over. Their tracks stay, to be avoided, but are not baked."""

from collections.abc import Container

import bpy
import numpy as np

from ...core.arrays import Bools, Ints
from ...core.tracks import Tracks
from ..bake.ledger import BAKED
from ..scene import store
from ..scene.crowds import home


def taken_over(crowd: bpy.types.Object, tracks: Tracks) -> Bools:
    """Whoever's rig has been deleted since is the crowd's again."""
    ids = [row.person for row in crowd.passerby.directing.taken if row.rig and row.rig.users_collection]
    theirs = np.isin(tracks.ids, ids) & (tracks.trait("locked") > 0)
    return np.isin(tracks.looks, tracks.looks[theirs])


def baked_rigs(crowd: bpy.types.Object, ids: Ints) -> list[bpy.types.Object]:
    collection = store.bake_collection(crowd)
    rigs = (
        [obj for obj in collection.objects if obj.type == "ARMATURE" and BAKED in obj] if collection else []
    )
    return [rig for rig in rigs if rig.get("person") in ids]


def hand_over(crowd: bpy.types.Object, rig: bpy.types.Object) -> None:
    collection = crowd.passerby.result.collection
    family = [*rig.children, rig]
    while family[-1].parent is not None:
        family.append(family[-1].parent)
    for obj in family:
        if BAKED in obj:
            del obj[BAKED]
            if obj.name not in home(crowd).objects:
                home(crowd).objects.link(obj)
            if obj.name in collection.objects:
                collection.objects.unlink(obj)
    row = crowd.passerby.directing.taken.add()
    row.person, row.rig = rig["person"], rig


def release(crowd: bpy.types.Object, ids: Container[int]) -> None:
    """The rigs stay in the scene, as the artist's own."""
    rows = crowd.passerby.directing.taken
    for index in reversed(range(len(rows))):
        if rows[index].person in ids:
            rows.remove(index)
