"""A painted patch from an object's area, its weight paint or an image, and back."""

import bpy
import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, naming
from ...core.geometry.plane import signed_area
from ...core.nav.paint import MOST_PIXELS, Patch, photograph
from ...core.work import Progress, Work
from ..scene.properties import read_values, write_values
from ..scene.stage import Stage
from .evaluated import DECIMALS, in_metres, world_matrix
from .shapes import footprint, is_image_empty, is_outline
from .weights import painted_mesh, sampled_weights

WATCHED_PIXELS = 1 << 20  # a larger image counts by its file, since reading it at each redraw would stall
WATCHED_VERTICES = 20_000
LUMINANCE = np.array([0.2126, 0.7152, 0.0722], np.float32)
SQUARE = np.array([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]])


def read_patch(stage: Stage, item: bpy.types.PropertyGroup) -> Work[Patch]:
    obj, value = item.object, read_values(item)["value"]
    yield Progress(0.0, "Reading paint")
    if item.source == "weights":
        vertices, triangles = painted_mesh(stage, obj, item.vertex_group)
        faces = vertices[triangles]
        faces = faces[faces[..., 2].max(axis=1, initial=0.0) > 0]
        if not len(faces):
            raise InputError(
                f'no face is painted in "{item.vertex_group}" of "{obj.name}". Paint it in Weight Paint mode.'
            )
        return (yield from photograph(faces, value))
    if item.source == "area":
        return Patch(polygon=footprint(stage, obj), value=value)
    if (image := _image_of(item)) is None:
        raise InputError(f'the paint of "{obj.name}" has no image. Choose one, or another source.')
    shades, frame = _shades(image), _frame(stage, obj, image)
    with naming(f'"{obj.name}"'):
        if abs(signed_area(frame)) < 1e-6:
            raise InputError("its image stands on edge. Lay it flat.")
        return Patch(polygon=frame, value=value, shades=shades)


def write_patch(item: bpy.types.PropertyGroup, patch: Patch) -> None:
    """Into an item whose object is the patch's outline."""
    write_values(item, patch)
    if patch.shades is not None:
        height, width = patch.shades.shape
        image = bpy.data.images.new(item.object.name, width, height, float_buffer=True, is_data=True)
        image.pixels.foreach_set(
            np.dstack([patch.shades] * 3 + [np.ones((height, width))]).astype(np.float32).ravel()
        )
        image.pack()
        item.source, item.image = "image", image


def paint_of(item: bpy.types.PropertyGroup) -> object:
    """What the patch is made from, where no setting holds it."""
    obj = item.object
    if obj is None:
        return None
    if item.source == "weights":
        return sampled_weights(obj, item.vertex_group, WATCHED_VERTICES)
    if item.source == "image" and (image := _image_of(item)) is not None:
        is_small = 0 < image.size[0] * image.size[1] <= WATCHED_PIXELS
        return tuple(obj.empty_image_offset), _shades(image) if is_small else (
            image.filepath,
            tuple(image.size),
        )
    return None


def _image_of(item: bpy.types.PropertyGroup) -> bpy.types.Image | None:
    return item.image or (item.object.data if is_image_empty(item.object) else None)


def _shades(image: bpy.types.Image) -> Floats:
    """Brightness times opacity, averaged over blocks of pixels."""
    width, height = image.size
    if not width * height:
        raise InputError(f'the image "{image.name}" cannot be read. Check that "{image.filepath}" is there.')
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    shades = pixels[..., :3] @ LUMINANCE if image.channels >= 3 else pixels[..., 0]
    shades = np.clip(np.nan_to_num(shades * pixels[..., 3] if image.channels == 4 else shades), 0.0, 1.0)
    for axis, size in enumerate(shades.shape):
        edges = np.linspace(0, size, min(size, MOST_PIXELS) + 1).astype(np.int64)
        shades = np.add.reduceat(shades, edges[:-1], axis) / np.expand_dims(np.diff(edges), 1 - axis)
    return shades.round(DECIMALS)


def _frame(stage: Stage, obj: bpy.types.Object, image: bpy.types.Image) -> Floats:
    """The corners of the image on the ground, from its bottom left."""
    if is_outline(obj) and len(corners := footprint(stage, obj)) == 4:
        return corners
    if is_image_empty(obj):
        sides = np.append(np.array(image.size) / max(image.size), 0.0) * obj.empty_display_size
        local = (SQUARE + np.append(obj.empty_image_offset, 0.0)) * sides
    elif obj.type == "EMPTY":
        local = (2 * SQUARE - (1, 1, 0)) * obj.empty_display_size
    else:
        local = np.array(obj.bound_box)[[0, 4, 7, 3]]
    return in_metres(stage, local, world_matrix(stage, obj))[:, :2].round(DECIMALS)
