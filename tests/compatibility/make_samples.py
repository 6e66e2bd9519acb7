"""How tests/samples/04b96b7 was made: by this script, with that release's `passerby` on Blender 4.5."""

import json
import shutil
import tempfile

import bpy
from observing import FRAMES, SAMPLES, digest, playing, property_values, shelves, signatures, surface

import passerby
from passerby.addon import api


def block(name, low, high):
    bpy.ops.mesh.primitive_cube_add(size=1, location=[(a + b) / 2 for a, b in zip(low, high, strict=True)])
    made = bpy.context.object
    made.name, made.scale = name, [b - a for a, b in zip(low, high, strict=True)]
    return made


def choose(group, **values):
    for name, value in values.items():
        setattr(group, name, value)


def shoppers():
    """Instances, on the lower of two floors, round a pillar and a moving cart."""
    crowd = api.add_crowd("ambient", name="Shoppers")
    floors = bpy.data.collections.new("Floors")
    bpy.context.scene.collection.children.link(floors)
    floors.objects.link(block("Street", (-9, -7, -0.2), (9, 7, 0)))
    floors.objects.link(block("Gallery", (-2, -7, 3), (2, 7, 3.2)))
    choose(crowd.passerby.site, ground_collection=floors, step_height=0.25, headroom=2.2)
    api.add_obstacles(crowd, [block("Pillar", (4, 2, 0), (5, 3, 3))])
    for name, x, direction in (("West", -9, "in"), ("East", 9, "out")):
        door = block(name, (x - 1, -5, 0), (x + 1, 5, 0.1))
        choose(api.add_entrance(crowd, door), direction=direction, weight=2)
    cart = block("Cart", (-6, -4.5, 0), (-5, -3.5, 1))
    cart.keyframe_insert("location", frame=1)
    cart.location.x += 4
    cart.keyframe_insert("location", frame=72)
    api.directing.add(crowd, "heroes", cart, space=0.25)
    api.directing.add(crowd, "zones", block("Works", (-6, 4, 0), (-4, 6, 1)))
    choose(crowd.passerby.ambient, people=6, groups="ge_union_2", planner="weave", cluster="latest")
    choose(crowd.passerby.ambient, arrival="latest", speed=(0.8, 1.3), radius=0.25, seed=4)
    choose(crowd.passerby.bake, look="white", clothes="autumn", skin="clay", viewport="stand-in")
    crowd.passerby.passes.backend = "numpy"
    return crowd


def commuters():
    """Rigs, on a site of their own."""
    bpy.context.scene.cursor.location = 60, 0, 0
    crowd = api.add_crowd("flow", name="Commuters")
    choose(crowd.passerby.flow, people=1, arrival="stay", climbing_pace=0.5)
    api.add_discomfort(crowd).value = 3
    api.place_people(crowd, [(58, 3)])
    choose(crowd.passerby.bake, kind="rigs", look="silhouette", clothes="business", skin="dark")
    return crowd


def band(site):
    """Empties, on the commuters' site."""
    crowd = api.add_crowd("teams", name="Band")
    choose(crowd.passerby, site_of=site, order=7)
    choose(crowd.passerby.teams, preset="wedge", people=4, lead="goal", combine="sum", leader="central")
    choose(crowd.passerby.teams, lost="flock", recovery="random", clear_zone="sector", merging="teams")
    crowd.passerby.teams.goal.location = 65, 5, 0
    choose(crowd.passerby.bake, kind="empties", look="teams")
    return crowd


def save(name, record):
    """One entry to a line."""
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    (SAMPLES / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def main():
    passerby.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    save("properties", surface())
    save("signatures", signatures())
    bpy.context.scene.frame_end = 72
    ambient, flow = shoppers(), commuters()
    band(flow)
    locked = api.generate_all()[ambient].tracks.ids[:2].tolist()
    api.directing.lock(ambient, locked)
    for name, crowd in (("two-floors", ambient), ("shared-site", flow)):
        api.export_setup(crowd, SAMPLES / f"{name}.json")
    api.export_tracks([flow, bpy.data.objects["Band"]], SAMPLES / "shared-site.csv")
    with tempfile.TemporaryDirectory() as folder:  # a .blend remembers where it was saved
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/shot.blend", compress=True)
        shutil.copy(f"{folder}/shot.blend", SAMPLES)
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / "shot.blend"))
    record = {"locked": locked, "shelves": shelves(), "playing": [playing(frame) for frame in FRAMES]}
    for crowd in api.crowds():
        record[crowd.name] = {"tracks": digest(api.tracks(crowd)), "values": property_values(crowd.passerby)}
    save("shot", record)


if __name__ == "__main__":
    main()
