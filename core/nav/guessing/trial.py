"""A proposal is built once, and loses the entrances and rooms that nobody could use."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...work import Work, portion
from ..build import build_site
from ..plan import StrayEntranceError
from ..site import Site
from ..spawn_points import find_spawn_points
from .proposal import NOTES, Proposal

RADIUS = 0.25  # metres: it passes the doors of a home


def tried(proposal: Proposal) -> Work[tuple[Proposal, Site]]:
    plan = proposal.plan
    numbered: dict[str, Any] = {
        key: [replace(item, name=str(index)) for index, item in enumerate(getattr(plan, key))]
        for key in ("entrances", "rooms")
    }
    while True:
        try:
            site = yield from portion(build_site(replace(plan, **numbered)), 0.0, 0.6)
            break
        except StrayEntranceError as stray:
            del numbered["entrances"][stray.index]
    if not numbered["entrances"] and plan.ground and site.entrances:  # open edges that are no way in
        closed = replace(plan, entrances=(), rooms=(), closed=True)
        return (yield from tried(replace(proposal, plan=closed)))
    if not numbered["entrances"]:
        notes = dict.fromkeys([*proposal.notes, *[NOTES["closed"]] * (not site.entrances)])
        return replace(proposal, plan=replace(plan, entrances=(), rooms=()), notes=tuple(notes)), site

    spawns, router = yield from portion(find_spawn_points(site, RADIUS, None), 0.6, 1.0)
    linked = spawns.links(len(site.entrances))
    is_used = linked.sum(axis=1) > 1
    if router is not None and linked.any():
        # The floor that most can be walked on counts, and so does any other with a way through it.
        size = np.append(np.bincount(router.parts[:-1]), 0)
        reach = np.array([size[spawns.part[spawns.of(index)]].max(initial=0) for index in range(len(linked))])
        is_used &= reach >= 0.1 * reach.max()
        if reach[is_used].max(initial=0) < 0.5 * reach.max():
            is_used = linked[reach.argmax()]
        if reach.max() < 0.2 * size.max():
            is_used[:] = False
    entrances = [
        plan.entrances[int(item.name)] for item, used in zip(site.entrances, is_used, strict=True) if used
    ]
    if not entrances:
        return (yield from tried(replace(proposal, plan=replace(plan, entrances=(), rooms=()))))
    rooms = []
    if router is not None:
        open_parts = spawns.part[is_used[spawns.entrance] & (spawns.part >= 0)]
        for room in (room for room in site.rooms if room.name.isdigit()):
            cells = router.grid.home(room.spots[:, :2], z=room.spots[:, 2])
            rooms += [plan.rooms[int(room.name)]] * bool(
                np.isin(router.parts[cells], open_parts).mean() > 0.5
            )
    return replace(proposal, plan=replace(plan, entrances=tuple(entrances), rooms=tuple(rooms))), site
