"""Lists of behaviours that work as they are."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    help: str
    spacing: float
    behaviours: tuple[dict[str, Any], ...]


def _line(behaviour: str, who: str = "team", weight: float = 1.0, **more: Any) -> dict[str, Any]:
    return {"behaviour": behaviour, "who": who, "weight": weight, **more}


_AVOIDING = tuple(
    _line(behaviour, "everyone", chance=0.8)
    for behaviour in ("avoid_walls", "avoid_obstacles", "avoid_people")
)
_LEAD = _line("lead", "leader", chance=1.0)


def _in_rank(behaviour: str, **more: Any) -> tuple[dict[str, Any], ...]:
    held = _line(behaviour, "followers", chance=1.0, **more)
    return (*_AVOIDING, _line("separation", "followers", 0.6, chance=0.3), _LEAD, held)


_ELBOW_ROOM = _line("separation", "followers", 0.7, chance=0.3)
_HERDING = (
    _LEAD,
    _line("look_for_group", "followers", 0.5),
    _line("follow_leader", "followers", 0.45),
    _line("alignment", "followers", 0.35),
    _line("cohesion", "followers", 0.15),
    _line("wander", "followers", 0.3),
)

PRESETS = {
    "tour_group": Preset(
        "A loose knot of people behind a guide",
        0.5,
        (
            *_AVOIDING,
            _line("separation", "followers", chance=0.3),
            _LEAD,
            _line("follow_leader", "followers", chance=0.9),
            _line("wander", "followers", 0.12),
        ),
    ),
    "single_file": Preset("Each walks behind the one before", 0.7, _in_rank("single_file")),
    "column": Preset(
        "Ranks behind a leader, as on parade", 0.6, _in_rank("offset_pursuit", formation="column")
    ),
    "line_abreast": Preset("Side by side, as in a search", 0.6, _in_rank("offset_pursuit", formation="line")),
    "wedge": Preset("A V with the leader at its point", 0.7, _in_rank("offset_pursuit", formation="wedge")),
    "herd": Preset("A wide, drifting flock", 1.2, (*_AVOIDING, _ELBOW_ROOM, *_HERDING)),
    "predator_and_prey": Preset(
        "A herd that scatters before hunters",
        1.0,
        (
            *_AVOIDING,
            _ELBOW_ROOM,
            _line("attack", "predators", run=True, chance=1.0),
            _line("evade", "team", run=True, chance=1.0, distance=6.0),
            _line("pursue", "predators", chance=1.0),
            *_HERDING,
        ),
    ),
    "march": Preset(
        "Straight ranks that keep step",
        0.45,
        (*_AVOIDING, _LEAD, _line("offset_pursuit", "followers", 1.5, chance=1.0)),
    ),
}
