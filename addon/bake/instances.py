"""The bake as instances: two tables, which geometry nodes play."""

import hashlib

import bpy
import numpy as np

from ...core.anim.motion.reels import by_kind
from ...core.arrays import Array, Ints
from ...core.tracks import STATES
from ...core.work import Progress, Work, portion
from ..blender import compat
from ..blender.names import fitted
from .inputs import BakeInputs
from .ledger import BAKED, PART
from .lod import InstanceSource
from .player import player
from .poses import STAND_IN, Poses, drawn_poses, posed, skins_of

VIEWPORT_LEVELS = {"full": 0, "medium": 1, "light": 2, "stand-in": STAND_IN}
AUTO_LIMITS = (40, 2000)  # people on stage, beyond which the viewport drops a level
LIVE_VERTICES = 170_000  # on stage, up to which the viewport skins each person for each frame
LIVE_PEOPLE = 150
DRAWN_VERTICES = 20_000_000  # in all the posed meshes that it otherwise keeps
DRAWN_MESHES = 14_000
DRAWN_SECTIONS = 4  # the most whose colors those meshes show
MODIFIER = "Passerby"
FAR_FROM_ORIGIN = 1000.0  # metres


def bake_instances(job: BakeInputs) -> Work[None]:
    ledger, motion, tracks = job.ledger, job.motion, job.motion.tracks
    on_stage = tracks.on_stage(np.sort(tracks.born)).max()
    viewport = VIEWPORT_LEVELS.get(job.viewport, int(np.searchsorted(AUTO_LIMITS, on_stage)))
    cast, counts = np.unique(job.figure, return_counts=True)
    vertices = []
    for number, figure in enumerate(cast):
        vertices.append(len(skins_of(job, job.figures[figure])[min(viewport, STAND_IN - 1)].data.vertices))
        yield Progress(0.3 * number / len(cast), "Dressing")
    size = np.average(vertices, weights=counts)
    live = viewport != STAND_IN and on_stage <= min(LIVE_VERTICES / size, LIVE_PEOPLE)
    wardrobe = np.zeros(len(tracks), np.int64) if live else _wardrobe(job)
    used = np.zeros((len(job.figures), len(motion.reels)), bool)
    used[job.figure[tracks.owner], motion.reel] = True
    # Each reel gets the same share of what the viewport can hold.
    each = min(DRAWN_VERTICES / size, DRAWN_MESHES) / used.sum() / len(np.unique(wardrobe))
    library: dict[int, Poses] = {}
    places = np.zeros((*used.shape, 4), np.int64)
    for number, figure in enumerate(cast.tolist()):
        reels = [motion.reels[reel] for reel in np.flatnonzero(used[figure]).tolist()]
        work = posed(job, job.figures[figure], reels, viewport, int(max(each, 8) * len(reels)))
        library[figure] = yield from portion(
            work, *(0.3 + 0.5 * (number + end) / len(cast) for end in (0, 1))
        )
        places[figure, used[figure]] = library[figure].places
        yield Progress(0.3 + 0.5 * (number + 1) / len(cast), "Posing")

    figures: list[InstanceSource] = []

    def shown(figure: int, character: int, section: int) -> int:
        drawn = (
            None
            if live
            else drawn_poses(job, library[figure], viewport, job.usual_outfit(character, section - 1))
        )
        figures.append(InstanceSource(library[figure], drawn))
        return len(figures) - 1

    extras = {"_figure": by_kind(shown, job.figure, job.cast.character, wardrobe).astype(float)}
    if live:
        extras["_outfit"] = job.swatches.outfits(job.attributes)
    # Vertices are float32, so a distant site is kept near its object's origin.
    origin = np.round(tracks.position[0] / FAR_FROM_ORIGIN) * FAR_FROM_ORIGIN
    optional = {"pitch": motion.pitch, "cant": motion.cant}
    optional |= {name: tracks.state(name) for name in ("team", "leader")}
    varying = [name for name, values in optional.items() if (values != STATES.get(name, 0)).any()]
    table = _point_table(job, places) | {name: optional[name].astype(float) for name in varying}
    yield Progress(0.85, "Writing tracks")
    points = ledger.points(fitted(job.name, " Motion"), tracks.position - origin, table)
    motion = ledger.named(bpy.data.objects.new(points.name, points), fitted(job.name, " Motion"))
    yield Progress(0.9, "Writing tracks")
    firsts = tracks.position[tracks.starts[:-1]] - origin
    people = ledger.points(fitted(job.name, " People"), firsts, _person_table(job) | extras)
    crowd = ledger.scene_object(fitted(job.name, " Instances"), people)
    crowd["team"] = STATES["team"]  # what a shader finds where the instances have no such attribute
    crowd.location, crowd.scale = origin * job.metre, (job.metre,) * 3

    depth = 4 * ((int(tracks.counts.max()).bit_length() + 3) // 4)  # so that an edit seldom needs a new tree
    parts = [
        (each.poses.table["serial"], each.poses.inputs[-1][PART], each.drawn and each.drawn[PART])
        for each in figures
    ]
    key = f"player {depth} {varying} {job.swatches.key} {hashlib.sha256(repr(parts).encode()).hexdigest()}"
    modifier = crowd.modifiers.new(MODIFIER, "NODES")
    modifier.node_group = ledger.shared(
        key, lambda: player(ledger, figures, job.swatches, viewport=viewport, depth=depth, varying=varying)
    )
    compat.set_modifier_input(modifier, "Motion", motion)
    compat.set_modifier_input(modifier, "Detail Distance", job.detail_distance)


def is_player(baked: bpy.types.Object) -> bool:
    return MODIFIER in baked.modifiers


def hand_over(new: bpy.types.Object, old: bpy.types.Object) -> None:
    """Make the old object play what the new one does."""
    old.data, old.matrix_basis, old[BAKED] = new.data, new.matrix_basis, new[BAKED]
    source, target = new.modifiers[MODIFIER], old.modifiers[MODIFIER]
    target.node_group = source.node_group
    for name in ("Motion", "Detail Distance"):
        compat.set_modifier_input(target, name, compat.modifier_input(source, name))


def _wardrobe(job: BakeInputs) -> Ints:
    """For each person, which of their figure's drawn meshes they show: 0, or one more than their section."""
    section = job.motion.tracks.trait("section").astype(np.int64)
    told_apart = bool(job.swatches.palette) and len(np.unique(section)) <= DRAWN_SECTIONS
    return (section + 1) * told_apart


def _person_table(job: BakeInputs) -> dict[str, Array]:
    tracks = job.motion.tracks
    return {
        **job.attributes,
        "id": tracks.ids,  # which renderers follow from one moment to the next
        **dict(
            zip(("_born", "_gone", "_shown", "_hidden"), (*job.on_stage(), *job.in_render()), strict=True)
        ),
        "_row": tracks.starts[:-1],
        "_last_row": tracks.starts[1:] - 2,
    }


def _point_table(job: BakeInputs, places: Ints) -> dict[str, Array]:
    motion, tracks = job.motion, job.motion.tracks
    figure = job.figure[tracks.owner]
    steps = np.diff(tracks.position, axis=0, append=0)
    lasts = np.diff(tracks.time, append=0)
    names = ("first_key", "keys", "first_drawn", "drawn")
    return {
        "frame": job.frames(tracks.time),
        "heading": motion.heading,
        "phase": motion.phase,
        "advance": motion.advance,
        **{name: places[figure, motion.reel, column] for column, name in enumerate(names)},
        **{name: angle for name, angle in (("turn", motion.turn), ("nod", motion.nod)) if angle.any()},
        "speed": np.sqrt(np.einsum("ij,ij->i", steps, steps)) / np.maximum(lasts, 1e-9),
    }
