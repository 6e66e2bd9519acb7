"""Tracks become plain Blender data: instances, rigs or empties."""

from .options import BakeOptions
from .run import Baked, bake, baked_objects, baking, clear_bake

__all__ = ["BakeOptions", "Baked", "bake", "baked_objects", "baking", "clear_bake"]
