"""The node tree that plays a crowd. It keeps no state, so frames can be visited in any order.

Its geometry is a vertex for each person. The Motion object has a vertex for each point of each track.
Attributes that begin with an underscore are dropped before they reach the instances.
"""

from collections.abc import Sequence

import bpy

from .graph import GeometryGraph, Socket
from .ledger import Ledger
from .lod import InstanceSource, choose_poses, instance_cast
from .solid import Swatches

TILTS = ("pitch", "cant")


def player(
    ledger: Ledger,
    figures: Sequence[InstanceSource],
    swatches: Swatches,
    *,
    viewport: int,
    depth: int,
    varying: list[str],
) -> bpy.types.NodeTree:
    """Tracks may have up to 2 ** `depth` moves.

    Of the tilts and the states, only those in `varying` are played, since each attribute costs time.
    """
    follow = ledger.shared(f"follow {depth} {varying}", lambda: _follow_tracks(ledger, depth, varying))
    live = figures[0].drawn is None
    choose = ledger.shared(f"choose {live}", lambda: choose_poses(ledger, live))
    graph = GeometryGraph(ledger, "Crowd", {"Motion": "Object", "Detail Distance": "Float"})
    motion = graph.inputs["Motion"]
    people = graph.group(follow, graph.inputs["Geometry"], motion)
    people = graph.group(choose, people, motion, graph.inputs["Detail Distance"], viewport)
    sloped = any(name in varying for name in TILTS)
    return graph.finish(graph.group(instance_cast(ledger, figures, swatches, sloped), people))


def _follow_tracks(ledger: Ledger, depth: int, varying: list[str]) -> bpy.types.NodeTree:
    """A point for everyone who is present."""
    graph = GeometryGraph(ledger, "Follow Tracks", {"Motion": "Object"})
    frame = graph.node("GeometryNodeInputSceneTime").outputs["Frame"]
    table = graph.geometry_of(graph.inputs["Motion"])
    in_viewport = graph.value("GeometryNodeIsViewport")
    first, last = (
        graph.switch("FLOAT", in_viewport, yes=graph.attribute(exact), no=graph.attribute(rendered))
        for exact, rendered in (("_born", "_shown"), ("_gone", "_hidden"))
    )
    early, late = graph.math("LESS_THAN", frame, first), graph.math("GREATER_THAN", frame, last)
    present = graph.value("FunctionNodeBooleanMath", early, late, operation="NOR")
    people = graph.value("GeometryNodeMeshToPoints", graph.inputs["Geometry"], present)
    people = graph.store(people, "_row", _find_row(graph, table, frame, depth), "INT")
    return graph.finish(_between_points(graph, people, table, frame, varying))


def _find_row(graph: GeometryGraph, table: Socket, frame: Socket, depth: int) -> Socket:
    """The point that begins the move each person is making, by bisection."""
    row, last = graph.attribute("_row", "INT"), graph.attribute("_last_row", "INT")
    for power in reversed(range(depth)):
        further = graph.whole("MINIMUM", graph.whole("ADD", row, 2**power), last)
        too_far = graph.math("GREATER_THAN", graph.look_up(table, "frame", further), frame)
        row = graph.switch("INT", too_far, yes=row, no=further)
    return row


def _between_points(
    graph: GeometryGraph, people: Socket, table: Socket, frame: Socket, varying: list[str]
) -> Socket:
    row = graph.attribute("_row", "INT")
    following = graph.whole("ADD", row, 1)

    def ends(name: str, kind: str = "FLOAT") -> tuple[Socket, Socket]:
        return graph.look_up(table, name, row, kind), graph.look_up(table, name, following, kind)

    people = graph.store(people, "_share", graph.value("ShaderNodeMapRange", frame, *ends("frame")))
    share = graph.attribute("_share")
    here, there = ends("position", "FLOAT_VECTOR")
    position = graph.vector("MULTIPLY_ADD", graph.vector("SUBTRACT", there, here), share, here)
    people = graph.moved(people, position)
    for name in ("heading", *(name for name in varying if name in TILTS)):
        people = graph.store(people, name, graph.between(*ends(name), share))
    phase = graph.math(
        "MULTIPLY_ADD", graph.look_up(table, "advance", row), share, graph.look_up(table, "phase", row)
    )
    people = graph.store(people, "_phase", graph.math("FRACT", phase))
    for name in ("speed", *(name for name in varying if name not in TILTS)):
        people = graph.store(people, name, graph.look_up(table, name, row))
    return people
