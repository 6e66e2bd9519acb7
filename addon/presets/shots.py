"""What a preset holds, and those that are built in. tools/preset_pictures.py renders their pictures."""

from dataclasses import dataclass
from typing import Any

Values = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class ShotPreset:
    label: str
    about: str
    engine: str
    values: dict[str, Values]  # for parts of the set-up, by their names. What is left out is at its default
    cues: tuple[Values, ...] = ()  # as in a scene file
    density: str = ""  # a word that sets the headcount from the site's area
    seated: bool = False  # an audience takes the site's seats, if there are any
    to_exits: bool = False  # a flow starts all over the site, and the site's entrances are its goals


BUILT_IN = {
    "street": ShotPreset(
        label="Street",
        about="Passers-by at an everyday pace, who keep to the right",
        engine="ambient",
        values={
            "ambient": {"groups": "singh_street", "stops": 0.05},
            "mix": {"children": 0.05, "elderly": 0.1, "bags": 0.2, "backpacks": 0.1},
        },
        density="normal",
    ),
    "square": ShotPreset(
        label="Square",
        about="People who stroll in company, stop and sit down",
        engine="ambient",
        values={
            "ambient": {
                "groups": "singh_shopping",
                "speed": [0.7, 1.35],
                "roaming": 0.4,
                "stops": 0.3,
                "sitting": 0.3,
            },
            "mix": {"children": 0.12, "elderly": 0.15, "bags": 0.15},
        },
        density="normal",
    ),
    "station": ShotPreset(
        label="Station",
        about="Commuters in a hurry, mostly alone, with bags",
        engine="ambient",
        values={
            "ambient": {"groups": "singh_station", "speed": [1.1, 1.8], "stops": 0.08},
            "mix": {"elderly": 0.05, "bags": 0.35, "backpacks": 0.3},
        },
        density="busy",
    ),
    "cafe": ShotPreset(
        label="Café",
        about="Small parties who sit together and talk",
        engine="audience",
        values={
            "audience": {"fill": 0.75, "people": 40, "groups": [20, 50, 15, 15, 0]},
            "mix": {"elderly": 0.15},
        },
        seated=True,
    ),
    "stadium": ShotPreset(
        label="Stadium",
        about="Full stands that clap, and do the wave",
        engine="audience",
        values={"audience": {"fill": 0.92, "people": 400}, "mix": {"children": 0.08, "flags": 0.06}},
        seated=True,
        cues=({"action": "clap", "time": 0.5, "duration": 3, "share": 0.7}, {"action": "wave", "time": 4}),
    ),
    "concert": ShotPreset(
        label="Concert",
        about="A standing crowd that dances and cheers",
        engine="audience",
        values={"audience": {"people": 500}, "mix": {"phones": 0.1}, "bake": {"clothes": "summer"}},
        cues=(
            {"action": "dance", "time": -2, "duration": 600, "share": 0.75},
            {"action": "cheer", "time": 5, "duration": 3, "share": 0.5},
        ),
    ),
    "march": ShotPreset(
        label="March",
        about="Ranks with flags, in step along a curve",
        engine="teams",
        values={
            "teams": {"preset": "march", "people": 33, "teams": 1, "abreast": 4, "lead": "path"},
            "mix": {"flags": 0.15},
        },
    ),
    "evacuation": ShotPreset(
        label="Evacuation",
        about="Everyone makes for the exits at once",
        engine="flow",
        values={"flow": {"people": 200, "speed": [1.4, 2.2]}, "mix": {"elderly": 0.08}},
        to_exits=True,
    ),
}
