"""How busy the way from each entrance to each other one is."""

import numpy as np

from ...arrays import Bools, Floats
from ...errors import InputError, suggest
from ...nav.site import Site
from ...nav.spawn_points import SpawnPoints
from .settings import AmbientCrowd


def passage_odds(site: Site, crowd: AmbientCrowd, steps: SpawnPoints) -> tuple[Floats, list[str]]:
    """The share of people who come in by each entrance (row) and leave by each (column); and warnings."""
    warnings: list[str] = []
    entrances, radius = site.entrances, crowd.radius
    if not entrances:
        if not crowd.is_routed:
            raise InputError(
                f'the site has no entrance for the "{crowd.planner}" planner to aim at. '
                'Add entrances, or choose the "auto" planner.'
            )
        return np.zeros((0, 0)), warnings
    comes = np.array([item.weight * (item.direction != "out") for item in entrances])
    goes = np.array([item.weight * (item.direction != "in") for item in entrances])
    linked = steps.links(len(entrances))
    odds = linked * goes * (1 - np.eye(len(entrances)))
    for number, entrance in enumerate(entrances):
        if entrance.opposite is not None and odds[number, entrance.opposite]:
            odds[number] = np.arange(len(entrances)) == entrance.opposite
    if len(entrances) == 1 and crowd.is_routed:
        odds = linked * goes
    odds *= (comes / np.maximum(odds.sum(axis=1), 1e-30))[:, None]
    odds = _with_passages(site, crowd, odds, linked, warnings)
    for number, entrance in enumerate(entrances):
        if not len(steps.of(number)):
            cause = f"is blocked, or too narrow for a radius of {radius:g} m. Clear or widen it"
        elif comes[number] and not (linked[number] * goes * (np.arange(len(goes)) != number)).any():
            cause = f"reaches no exit. Open a way at least {2 * radius:g} m wide from it, or lower the radius"
        elif not comes[number] and goes[number] and not (linked[number] * comes).any():
            cause = "is reached from no other. Open a way to it"
        else:
            continue
        if not odds[number].any():
            warnings.append(f'The entrance "{entrance.name}" {cause}.')
    if not odds.any():
        raise InputError(
            " ".join(warnings) or "nobody can come in. Give an entrance a weight and the direction in."
        )
    return odds / odds.sum(), warnings


def _with_passages(
    site: Site, crowd: AmbientCrowd, odds: Floats, linked: Bools, warnings: list[str]
) -> Floats:
    names = [entrance.name for entrance in site.entrances]
    usual = odds[odds > 0].mean() if odds.any() else 1.0
    for passage in crowd.passages:
        for name in (passage.entry, passage.exit):
            if name not in names:
                raise InputError(f'there is no entrance "{name}". {suggest(name, names)}', "passages")
        entry, out = names.index(passage.entry), names.index(passage.exit)
        if not linked[entry, out]:
            warnings.append(f'No way leads from "{passage.entry}" to "{passage.exit}". Open one.')
        elif site.entrances[entry].direction != "out" and site.entrances[out].direction != "in":
            odds[entry, out] = (odds[entry, out] or usual) * passage.weight
    return odds
