"""Scene: a whole set-up as plain data, from a scene file or from Blender."""

from dataclasses import dataclass
from typing import Any

from . import limits
from .editing.cues.acting import check_cues
from .editing.settings import Camera, Hero, Zone
from .engines.crowd import Crowd
from .engines.registry import ENGINES
from .errors import InputError, under_key
from .nav.plan import SitePlan
from .settings import SEED, Choice, Kind, ListOf, Number, Record, Settings, lower_keys, setting


class AnyCrowd(Kind):
    """A crowd's settings, of the class that its `engine` key names."""

    def read(self, value: Any) -> Crowd:
        if isinstance(value, Crowd):
            return value
        keys = lower_keys(value)
        if "engine" not in keys:
            raise InputError(f'"engine" is missing. Add one of: {", ".join(ENGINES)}.')
        with under_key("engine"):
            engine = Choice(dict.fromkeys(ENGINES, "")).read(keys.pop("engine"))
        return ENGINES[engine].settings.from_json(keys)

    def write(self, value: Crowd) -> dict[str, Any]:
        return {"engine": value.engine, **value.to_json()}


@dataclass(frozen=True, kw_only=True, eq=False)
class Scene(Settings):
    duration: float = setting(Number(0.01, limits.DURATION, "s"), help="The length of the shot")
    seed: int = setting(SEED, 0, help="Another number gives other crowds")
    site: SitePlan = setting(Record(SitePlan), help="Where people walk")
    crowds: tuple[Crowd, ...] = setting(
        ListOf(AnyCrowd(), 1, 1000), help="Who walks; later crowds avoid earlier ones"
    )
    heroes: tuple[Hero, ...] = setting(
        ListOf(Record(Hero)), (), help="Actors and vehicles that move as they will, and that people avoid"
    )
    zones: tuple[Zone, ...] = setting(
        ListOf(Record(Zone)), (), help="Areas that people keep out of, always or at times"
    )
    camera: Camera | None = setting(
        Record(Camera), None, help="If given, people are spent only where this camera sees them"
    )

    def check(self) -> None:
        for index, crowd in enumerate(self.crowds):
            with under_key(f"crowds[{index}]"):
                check_cues(crowd)
        asked = [getattr(crowd, "people", 0) for crowd in self.crowds]
        people = sum(count for count in asked if isinstance(count, int))
        if people * self.duration > limits.PERSON_SECONDS:
            raise InputError(
                f"{people:,} people for {self.duration:,g} s are past the limit of {limits.PERSON_SECONDS:,} "
                "person-seconds. Ask for fewer people or a shorter shot, which may loop."
            )
