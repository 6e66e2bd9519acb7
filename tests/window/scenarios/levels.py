"""Floors over one another, by mouse."""

import bpy
import numpy as np


def scenario_mark_an_escalator_by_its_two_ends(user):
    with user.context():
        bpy.ops.passerby.add_crowd()
    crowd = user.crowd
    with user.context():
        bpy.ops.mesh.primitive_plane_add(size=12)
        hall = bpy.context.object
        bpy.ops.mesh.primitive_plane_add(size=6, location=(3, 3, 3))
        bpy.context.object.parent = hall
    crowd.passerby.site.ground = hall
    user.look_down(25)
    yield from user.keep()
    with user.context():
        bpy.ops.passerby.add_escalator("INVOKE_DEFAULT")
    for end in ((-5, 3, 0), (0.1, 3, 3)):
        yield from user.click(*user.pixel_of(end))
    (row,) = crowd.passerby.site.escalators
    ends = [row.object.matrix_world @ point.co.xyz for point in row.object.data.splines[0].points]
    assert np.abs(np.array(ends) - [(-5, 3, 0), (0.1, 3, 3)]).max() < 0.1
    user.region().data.view_rotation = (0.82, 0.5, -0.15, -0.24)
    for _ in range(12):
        yield from user.settle()
    yield from user.screenshot("escalator")
