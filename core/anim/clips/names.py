"""What the name of a clip or a bone says about it."""

import re

from ...errors import InputError, suggest

ROLES = {
    "walk": {"walk", "walks", "walking", "walkcycle", "walkloop", "stroll", "strolling"},
    "run": {"run", "runs", "running", "runcycle", "jog", "jogging", "sprint", "sprinting", "trot", "gallop"},
    "idle": {"idle", "idling", "stand", "standing", "survey", "wait", "waiting", "breathe", "breathing"},
}
# Beside one of those, these words mean something else than going straight ahead or standing at ease.
_OTHER = re.compile(
    "back(wards?)?|bwd|reverse|left|right|side(ways)?|straf(e|ing)|turn(ing)?|start|stop|to|up|down|stairs"
    "|jump(ing)?|crouch(ed|ing)?|crawl(ing)?|sit(ting)?|lie|lying|swim(ming)?|fall(ing)?|death|dying|attack"
    "|danc(e|ing)"
)
_FILLER = {"a", "armature", "com", "cycle", "forward", "fwd", "in", "layer", "loop", "mixamo", "place"}
_LAST = {"stand", "standing", "sprint", "sprinting"}  # as often getting up, and too fast for a crowd
_EVERYDAY = {
    *(
        "around",
        "brisk",
        "casual",
        "confident",
        "fast",
        "female",
        "formal",
        "happy",
        "look",
        "looking",
        "male",
    ),
    *("neutral", "normal", "relaxed", "sad", "slow", "standard", "unarmed", "variation"),
}


def words(name: str) -> list[str]:
    """`Armature|WalkCycle_01` gives armature, walk and cycle."""
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)]


def suggested_for(role: str, names: list[str]) -> list[str]:
    """The names that promise the role, the plainest first. Equals keep their order."""
    fitting = [name for name in names if _role(name) == role]
    return sorted(
        fitting, key=lambda name: (len(_flavour(name, role)), bool(_LAST.intersection(words(name))))
    )


def is_everyday(name: str, role: str) -> bool:
    """Whether passers-by may be given a further walk or idle unasked: not `Zombie Walk`."""
    return all(len(word) == 1 or word in _EVERYDAY for word in _flavour(name, role))


def _flavour(name: str, role: str) -> set[str]:
    return set(words(name.rpartition("|")[2])) - _FILLER - ROLES[role]


def says_nothing(name: str) -> bool:
    """Whether only the motion can tell what this clip is."""
    return _role(name) is None


def named(wanted: str, names: list[str]) -> str:
    """The clip that a user means, in any letter case and with or without the importer's `Armature|`."""
    for spelling in (str, str.casefold, lambda name: name.casefold().rpartition("|")[2]):
        for name in names:
            if spelling(name) == spelling(wanted):
                return name
    raise InputError(f'there is no clip "{wanted}". {suggest(wanted, names)}')


def bone_key(name: str) -> str:
    """A bone's name without the namespace that each download changes, as in `mixamorig7:LeftFoot`."""
    return re.sub(r"^mixamorig\d*_?", "", name.rpartition(":")[2].casefold())


def _role(name: str) -> str | None:
    found = words(name)
    if any(_OTHER.fullmatch(word) for word in found):
        return "other"
    return next((role for role, known in ROLES.items() if known.intersection(found)), None)
