import pytest

pytest.importorskip("bpy")

from passerby.addon.bake.ledger import Ledger


def test_a_bake_is_taken_back_after_the_user_purged_part_of_it(blender):
    workshop = Ledger()
    workshop.part(blender.data.meshes.new("Purged"))
    blender.data.orphans_purge()
    workshop.part(blender.data.meshes.new("Later"))
    blender.data.meshes.new("The user's")
    workshop.take_back()
    assert blender.data.meshes.keys() == ["The user's"]
