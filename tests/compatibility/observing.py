"""What a user of Passerby can see, as plain data. It uses public names only, and so runs on any release."""

import hashlib
import inspect
import json
from pathlib import Path

import bpy
import numpy as np

from passerby.addon import api

SAMPLES = Path(__file__).resolve().parents[1] / "samples" / "04b96b7"
OPERATORS = ("add_crowd", "add_obstacles", "generate", "generate_all", "bake", "show_pass")
EDITS = ("add", "lock", "remove", "reroll", "shift", "recast", "promote", "take_over", "send", "top_up")
FRAMES = (1, 20, 47.5, 72)
SHELVES = ("objects", "meshes", "materials", "node_groups", "armatures", "actions", "collections")


def recorded(name):
    return json.loads((SAMPLES / f"{name}.json").read_text("utf-8"))


def _settings_of(struct):
    """Without the last run's result, a panel's active row, and a number's twin in the scene's units."""
    for item in struct.properties:
        name = item.identifier
        is_state = name in ("rna_type", "result", "version", "picked", "checked", "found", "problem")
        if not (is_state or name.startswith("active") or name.endswith("_shown") or name == "clip_names"):
            yield item, isinstance(getattr(item, "fixed_type", None), bpy.types.PropertyGroup)


def property_types(struct, path="passerby"):
    """For each path: its type, and its numbered items or its range."""
    found = {}
    for item, is_group in _settings_of(struct):
        where = f"{path}.{item.identifier}"
        if item.identifier == "name":
            continue
        found[where] = about = {"type": item.type}
        if is_group:
            found |= property_types(item.fixed_type, where)
        elif item.type == "ENUM":
            about["items"] = {option.identifier: option.value for option in item.enum_items}
        elif item.type in ("INT", "FLOAT"):
            about |= {"length": item.array_length, "range": [item.hard_min, item.hard_max]}
        elif item.type == "POINTER":
            about["to"] = item.fixed_type.identifier
    return found


def property_values(group, path="passerby"):
    found = {}
    for item, is_group in _settings_of(group.bl_rna):
        where, value = f"{path}.{item.identifier}", getattr(group, item.identifier)
        if item.type == "COLLECTION":
            found[where] = len(value)
            for index, row in enumerate(value):
                found |= property_values(row, f"{where}[{index}]")
        elif is_group:
            found |= property_values(value, where)
        elif item.type == "POINTER":
            found[where] = value and value.name
        elif item.identifier != "name" or value:
            found[where] = list(value) if getattr(item, "array_length", 0) else value
    return found


def signatures():
    """For each function its parameters: name, kind, and default if it has one."""
    functions = {name: getattr(api, name) for name in api.__all__}
    functions |= {f"directing.{name}": getattr(api.directing, name) for name in (*EDITS, "check", "replan")}
    return {
        name: [
            [item.name, item.kind.name, *([] if item.default is item.empty else [repr(item.default)])]
            for item in inspect.signature(function).parameters.values()
        ]
        for name, function in functions.items()
        if inspect.isfunction(function)
    }


def surface():
    properties = property_types(bpy.types.Object.bl_rna.properties["passerby"].fixed_type)
    for name in OPERATORS:
        properties[f"ops.{name}"] = {"type": "OPERATOR"}
        properties |= property_types(getattr(bpy.ops.passerby, name).get_rna_type(), f"ops.{name}")
    return properties


def digest(tracks):
    arrays = (tracks.ids, tracks.starts, tracks.radius, tracks.group, tracks.time, tracks.position)
    return hashlib.sha256(b"".join(np.asarray(array, "<f8").tobytes() for array in arrays)).hexdigest()


def shelves():
    return {shelf: sorted(getattr(bpy.data, shelf).keys()) for shelf in SHELVES}


def playing(frame):
    """Where Blender draws people: the places of instances, of rigs' bodies and of empties, in order."""
    bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
    found = {"instances": [], "rigs": [], "empties": []}
    for drawn in bpy.context.evaluated_depsgraph_get().object_instances:
        place = [round(value, 4) for value in drawn.matrix_world.translation]
        if drawn.is_instance:
            found["instances"].append(place)
        elif "person" in drawn.object and drawn.object.type in ("MESH", "EMPTY"):
            found["rigs" if drawn.object.type == "MESH" else "empties"].append(place)
    return {kind: sorted(places) for kind, places in found.items()}
