"""Populate: from the objects of a set to crowds that suit it. Only the last step changes the file."""

from collections.abc import Iterable
from dataclasses import replace

import bpy
import numpy as np

from ..core.arrays import Floats
from ..core.errors import InputError
from ..core.geometry.plane import distance_along, interpolate
from ..core.nav.build import build_site
from ..core.nav.guessing.density import DENSITIES, headcount
from ..core.nav.guessing.proposal import Proposal, propose
from ..core.nav.guessing.seating import seats_in
from ..core.nav.guessing.trial import RADIUS, tried
from ..core.nav.plan import Mesh, PathPlan, SitePlan
from ..core.work import Work, portion
from .parts import supply
from .scene.crowds import bare_crowd, check_usable, site_owner
from .scene.stage import Stage
from .setups import all_or_nothing
from .site.evaluated import surfaces
from .site.marking_tools import add_path
from .site.members import scenery, spoken_for
from .site.reading import read_plan
from .site.shapes import centre_lines
from .site.writing import fit_bounds, sub_collection, write_plan

MOST_AT_FIRST = 200  # people: a first Generate should be quick
INDOOR_SPEED = (0.7, 1.25)  # m/s
STOPS, SITTING = 0.08, 0.35  # shares of the walkers
ON_A_PATH = 0.12  # people to a square metre: a stream should read as one


def populating(
    stage: Stage, objects: bpy.types.Object | Iterable[bpy.types.Object] | None, density: str | None = None
) -> Work[list[bpy.types.Object]]:
    if density is not None:
        DENSITIES.read(density)
    meshes = yield from portion(
        surfaces(stage, scenery(stage, _checked(stage, objects)), materials=True), 0.0, 0.1
    )
    proposal = yield from portion(propose(list(meshes.values())), 0.1, 0.6)
    proposal, site = yield from portion(tried(proposal), 0.6, 0.85)
    seats = yield from portion(seats_in(proposal.plan, site, RADIUS), 0.85, 1.0)
    proposal = replace(proposal, plan=replace(proposal.plan, seats=tuple(seats)))
    people = headcount(site, density or "normal")
    if density is None and people > MOST_AT_FIRST:
        note = f"An ordinary day here has {people:,} people. For all of them, press Normal under Density."
        proposal, people = replace(proposal, notes=(*proposal.notes, note)), MOST_AT_FIRST
    with all_or_nothing(stage):
        return [_walkers(stage, proposal, meshes, people)]


def setting_density(stage: Stage, crowd: bpy.types.Object, density: str) -> Work[int]:
    """Set the headcount that a word means on this crowd's site, and give it."""
    check_usable(crowd)
    DENSITIES.read(density)
    if crowd.passerby.engine != "ambient":
        raise InputError(f'"{crowd.name}" is no ambient crowd. Give it a number of people.')
    plan = yield from portion(read_plan(stage, site_owner(crowd)), 0.0, 0.3)
    site = yield from portion(build_site(plan), 0.3, 1.0)
    walkers = crowd.passerby.ambient
    walkers.people, walkers.people_max = headcount(site, density), False
    return int(walkers.people)


def drawn_path(
    stage: Stage, crowd: bpy.types.Object | None, curve: Floats | bpy.types.Object
) -> bpy.types.Object:
    """Add a path and people for it: to this crowd if it walks on paths, or else to a new one."""
    with all_or_nothing(stage):
        if crowd is None or not site_owner(crowd).passerby.site.paths:
            crowd = _stream(stage, curve)
        site = site_owner(crowd).passerby.site
        row = add_path(crowd, curve, **{"width": site.paths[-1].width} if site.paths else {})
        if crowd.passerby.engine == "ambient":
            metres = sum(distance_along(line[:, :2])[-1] for line, _ in centre_lines(stage, row.object))
            crowd.passerby.ambient.people += max(round(ON_A_PATH * metres * row.width), 2)
    return crowd


def _stream(stage: Stage, curve: Floats | bpy.types.Object) -> bpy.types.Object:
    """A crowd of nobody. The set is its ground if the curve lies over that, and is otherwise in its way."""
    if isinstance(curve, bpy.types.Object):
        if not (drawn := centre_lines(stage, curve)):
            raise InputError(f'"{curve.name}" draws no line. Give a curve.')
        curve = drawn[0][0]
    plan = SitePlan(paths=(PathPlan(curve=curve),), level=float(np.median(curve[:, 2])))
    things, along = scenery(stage, None), distance_along(curve[:, :2])
    probes = interpolate(np.linspace(0.02, 0.98, 20) * along[-1], along, curve) / stage.metres
    rays = (
        stage.scene.ray_cast(stage.depsgraph(), probe + np.array([0, 0, 1e3]), (0, 0, -1)) for probe in probes
    )
    taken = spoken_for(stage)
    over = sum(hit and obj.original not in taken for hit, *_, obj, _ in rays) / len(probes)
    crowd = bare_crowd(stage, "ambient", "Stream")
    supply(stage, crowd)
    fit_bounds(stage, crowd, plan)
    crowd.passerby.ambient.radius, crowd.passerby.ambient.people = RADIUS, 0
    if things and over > 0.75:
        crowd.passerby.site.ground_collection = sub_collection(crowd, "Set", things)
    elif things and over > 0:
        crowd.passerby.site.obstacles = sub_collection(crowd, "Set", things)
    stage.view_layer.update()
    return crowd


def _checked(
    stage: Stage, objects: bpy.types.Object | Iterable[bpy.types.Object] | None
) -> list[bpy.types.Object] | None:
    if objects is None:
        return None
    if isinstance(objects, bpy.types.Collection):
        objects = objects.all_objects
    given = list(objects) if isinstance(objects, Iterable) and not isinstance(objects, str) else [objects]
    for obj in given:
        if not isinstance(obj, bpy.types.Object):
            raise InputError(
                f"{obj!r} is not an object. Give the objects of a set, or nothing for the whole scene."
            )
    return given or None


def _walkers(
    stage: Stage, proposal: Proposal, meshes: dict[bpy.types.Object, Mesh], people: int
) -> bpy.types.Object:
    crowd = bare_crowd(stage, "ambient", "Crowd")
    supply(stage, crowd)
    write_plan(stage, crowd, proposal.plan, meshes)
    walkers = crowd.passerby.ambient
    walkers.people, walkers.radius, walkers.stops = people, RADIUS, STOPS
    if seats := sum(len(item.points) for item in proposal.plan.seats if item.points is not None):
        walkers.sitting = round(min(SITTING, seats / people), 2)
    if proposal.is_indoors:
        walkers.speed = INDOOR_SPEED
    crowd.passerby.populate.notes = "\n".join(proposal.notes)
    stage.view_layer.update()
    return crowd
