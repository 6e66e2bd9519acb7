"""The settings of a teams crowd."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...arrays import Floats
from ...errors import InputError
from ...settings import Choice, Flag, ListOf, Number, Points, Record, Settings, Text, setting
from ..crowd import HEADCOUNT, Crowd
from .catalogue import BEHAVIOURS
from .combining import COMBINERS
from .presets import PRESETS
from .targets import Place, Polyline, StartArea, Target, Timeline

ROLES = {
    "team": "The leader and the followers",
    "leader": "Only the leader",
    "followers": "Only the followers",
    "predators": "Only the predators",
    "everyone": "Teams and predators alike",
}
LEADER_CHOICES = {
    "first": "The first member",
    "central": "The member nearest the team's centre",
    "farthest": "The member farthest from the team's centre",
    "random": "Any member",
}
RECOVERIES = {
    "none": "The leader stays, and so may the jam",
    "random": "Any other member takes over",
    "farthest": "The member farthest from the old leader takes over",
}
STARTS = {
    "gathered": "Each team is together and under way",
    "scattered": "Members stand anywhere",
    "entering": "Teams walk in by the entrances, one after another",
}
ENDINGS = {
    "stay": "Teams stay to the end of the shot",
    "leave": "Teams leave by an entrance",
    "replace": "Teams leave by an entrance, and a new one walks in for each",
}
LOST = {
    "trail": "Follow the leader's trail, or find a route back",
    "flock": "Flock with the teammates in sight, or else wander",
}
ZONES = {"rectangle": "A lane that grows with the leader's speed", "sector": "A fan of fixed length"}
GROUPINGS = {
    "species": "Members keep to their own team, unless it splits or merges",
    "clusters": "Whoever is joined by a chain of neighbours is one team",
}
MERGINGS = {
    "none": "Teams pass each other",
    "members": "Members go over one by one to a larger team beside them",
    "teams": "When two leaders perceive each other, the smaller team joins the larger",
}
FORMATIONS = {
    "column": "Ranks behind the leader",
    "line": "Side by side, with the leader in the middle",
    "wedge": "A V behind the leader",
    "custom": "The crowd's own places",
}
MOST_RULES = 64
PRESET = Choice({name: preset.help for name, preset in PRESETS.items()})
BEHAVIOUR = Choice({name: behaviour.help for name, behaviour in BEHAVIOURS.items()})


@dataclass(frozen=True, kw_only=True, eq=False)
class Rule(Settings):
    """One line of a crowd's list of behaviours."""

    behaviour: str = setting(BEHAVIOUR, help="What to do")
    who: str = setting(Choice(ROLES), "team", help="Who does it")
    weight: float = setting(Number(0, 100), 1.0, help="How hard it pulls, against the other behaviours")
    chance: float = setting(Number(0, 1), 0.5, help="How often it gets its turn, when combining by chance")
    target: Any = setting(
        Target(), None, help="A point, a moving point, a teams crowd by name, or the leader"
    )
    second: Any = setting(Target(), None, help="The other target to step between; the leader if not given")
    distance: float = setting(
        Number(0, 10_000, "m"), 0.0, help="The behaviour's own distance; 0 for the usual"
    )
    run: bool = setting(Flag(), False, help="Run, and meanwhile ignore the behaviours below that do not run")
    formation: str = setting(Choice(FORMATIONS), "column", help="The shape to hold")

    def check(self) -> None:
        if self.target is None and BEHAVIOURS[self.behaviour].needs_target and self.who != "predators":
            raise InputError(f'"{self.behaviour}" has nothing to aim at. Give it a target.', "target")


@dataclass(frozen=True, kw_only=True, eq=False)
class TeamsCrowd(Crowd):
    engine = "teams"

    people: int = setting(HEADCOUNT, 13, help="How many members there are, in all teams together")
    teams: int = setting(Number(1, HEADCOUNT.high, whole=True), 1, help="How many teams they start in")
    preset: str = setting(PRESET, "tour_group", help="The kind of team")
    behaviours: tuple[Rule, ...] | None = setting(
        ListOf(Record(Rule, "behaviour"), 1, MOST_RULES),
        None,
        help="In place of the preset's, most urgent first",
    )
    combine: str = setting(
        Choice({name: str(combiner.__doc__).rstrip(".") for name, combiner in COMBINERS.items()}),
        "priority",
        help="How the behaviours' forces become one",
    )
    spacing: float | None = setting(
        Number(0, 100, "m"), None, help="The gap that members like between them; the preset's if not given"
    )
    predators: int = setting(
        HEADCOUNT, 1, help="How many of the people hunt, if a behaviour is for predators"
    )
    rest: float = setting(Number(0, 3600, "s"), 6.0, help="How long a predator stays with its catch")
    remove_caught: bool = setting(Flag(), True, help="Prey vanishes when it is caught")

    start: str = setting(Choice(STARTS), "gathered", help="How the shot opens")
    ending: str = setting(Choice(ENDINGS), "stay", label="Then", help="Whether teams go again")
    stay: float = setting(
        Number(0, 100_000, "s"), 0.0, help="How long a team stands at its goal, or roams, before it leaves"
    )
    enter_by: str = setting(Text(), "", help="The name of the entrance that teams come by; any if empty")
    leave_by: str = setting(Text(), "", help="The name of the entrance that teams leave by; any if empty")
    origin: Floats | None = setting(
        StartArea(), None, key="from", label="Start Area", help="Where teams start"
    )
    leader: str = setting(Choice(LEADER_CHOICES), "first", label="Chosen As", help="Who leads a new team")
    goal: Floats | None = setting(
        Place(), None, help="A point, or a moving point, that leaders find a way to"
    )
    path: Floats | None = setting(Polyline(fewest=2), None, help="A line that leaders follow")
    looped: bool = setting(Flag(), False, help="The path closes on itself, and is walked round and round")
    leader_track: Floats | None = setting(
        Timeline(), None, help="The motion of a leader who is animated by hand, and is not one of the people"
    )
    wait: bool = setting(Flag(), True, label="Wait for Stragglers", help="Leaders slow down for stragglers")
    lost: str = setting(
        Choice(LOST), "trail", label="When Lost", help="What followers do without their leader"
    )

    abreast: int = setting(Number(0, 1000, whole=True), 0, help="Most members in a rank; 0 to suit the site")
    places: Floats | None = setting(
        Points(), None, help="A formation of your own: each follower's metres ahead of the leader, and left"
    )
    bend: bool = setting(Flag(), True, help="Ranks turn where the leader turned, not all at once")
    in_step: bool = setting(Flag(), False, help="March in step, at one pace. The march preset always does")

    recovery: str = setting(Choice(RECOVERIES), "farthest", help="Who takes over a team that is jammed")
    keep_clear: bool = setting(Flag(), True, help="Members step out of a leader's way")
    clear_zone: str = setting(
        Choice(ZONES), "rectangle", help="The shape that is kept clear ahead of a leader"
    )
    clear_angle: float = setting(
        Number(1, 90, "°"), 30.0, help="How far the sector opens to each side", advanced=True
    )
    jam_window: float = setting(
        Number(0.2, 600, "s"), 2.0, help="The time over which a team's progress is measured", advanced=True
    )
    jam_threshold: float = setting(
        Number(0, 1000, "m"), 0.5, help="A team that gets less far in that time is jammed", advanced=True
    )
    grace: float = setting(
        Number(0, 600, "s"), 4.0, help="The time that a new leader gets to clear a jam", advanced=True
    )

    grouping: str = setting(Choice(GROUPINGS), "species", help="What makes a team")
    splitting: bool = setting(Flag(), False, help="A team that is pulled apart becomes several")
    merging: str = setting(Choice(MERGINGS), "none", help="What teams do when they meet")
    link: float = setting(Number(0, 1000, "m"), 3.0, help="The widest gap in a chain of neighbours")
    fewest_teams: int = setting(
        Number(1, HEADCOUNT.high, whole=True), 1, help="Merging stops when this many teams are left"
    )
    largest_team: int = setting(HEADCOUNT, 0, help="Merging makes no team larger than this; 0 for no limit")

    perception: float = setting(
        Number(0.1, 1000, "m"), 8.0, help="How far members sense others", advanced=True
    )
    field_of_view: float = setting(
        Number(10, 360, "°"), 270.0, label="Field of View", help="How wide members see", advanced=True
    )
    hurry: float = setting(
        Number(1, 5),
        1.25,
        help="Followers can always go this many times their leader's pace",
        advanced=True,
    )
    run_speed: float = setting(
        Number(0.05, 50, "m/s"), 3.5, help="Speed in flight; predators are a fifth faster", advanced=True
    )
    force: float = setting(
        Number(0.1, 200, "m/s²"), 4.0, label="Acceleration", help="The limit of all steering", advanced=True
    )
    turn_rate: float = setting(Number(5, 3600, "°/s"), 240.0, help="How fast members can turn", advanced=True)
    patience: float = setting(
        Number(0, 10, "s"),
        0.7,
        help="How far followers stay behind the teammate in front; at 0 they press on blindly",
        advanced=True,
    )

    def check(self) -> None:
        given = [key for key in ("goal", "path", "leader_track") if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError(f'"{given[0]}" and "{given[1]}" both say where the leader goes. Keep one.')
        if self.teams > max(self.people - self.hunters, 1) and self.people:
            hunting = f" beside {self.hunters:,} predators" if self.hunters else ""
            raise InputError(
                f"{self.people:,} people cannot make {self.teams:,} teams{hunting}. Add people, or ask for "
                f"fewer teams{' or predators' if self.hunters else ''}.",
                "teams",
            )
        if self.leader_track is not None and self.teams > 1:
            raise InputError(
                "an animated leader leads one team. Ask for 1, or add a crowd for each.", "teams"
            )
        if self.uses_entrances and (self.leader_track is not None or self.splits or self.merges):
            raise InputError(
                "teams that use the entrances cannot split, merge or follow an animated leader. "
                "Turn that off, or let them start on the site and stay."
            )
        if self.ending != "stay" and not self.does("lead"):
            raise InputError('nobody leads the teams out. Add "lead" to the behaviours.', "ending")
        if self.path is not None and (self.path[:, :2] == self.path[0, :2]).all():
            raise InputError("the path has no length. Give at least two different points.", "path")
        if self.path is None and self.does("follow_path"):
            raise InputError('"follow_path" has no path to follow. Give the crowd one.', "path")
        if self.places is None and self.formation == "custom":
            raise InputError(
                "the custom formation has no places. Give some, or pick another shape.", "places"
            )

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The behaviours in force. Keeping clear comes straight after the avoiding that heads the list."""
        rules = list(self.behaviours or preset_rules(self.preset))
        if self.keep_clear and all(rule.behaviour != "keep_clear" for rule in rules):
            avoiding = [rule.behaviour.startswith("avoid_") for rule in rules]
            rules.insert([*avoiding, False].index(False), Rule(behaviour="keep_clear", who="followers"))
        return tuple(
            rule for rule in rules if rule.weight and (self.keep_clear or rule.behaviour != "keep_clear")
        )

    def does(self, behaviour: str) -> bool:
        return any(rule.behaviour == behaviour for rule in self.rules)

    @property
    def uses_entrances(self) -> bool:
        return self.start == "entering" or self.ending != "stay"

    @property
    def marches(self) -> bool:
        return self.in_step or self.preset == "march"

    @property
    def splits(self) -> bool:
        return self.splitting or self.grouping == "clusters"

    @property
    def merges(self) -> bool:
        return self.merging != "none" or self.grouping == "clusters"

    @property
    def sets_off(self) -> bool:
        """Whether its teams have somewhere to be going as the shot opens."""
        return self.leader_track is not None or any(map(self.does, ("lead", "wander", "follow_path")))

    @property
    def hunters(self) -> int:
        return min(self.predators, self.people) if any(rule.who == "predators" for rule in self.rules) else 0

    @property
    def pitch(self) -> float:
        """The distance that members like from centre to centre."""
        return 2 * self.radius + max(
            PRESETS[self.preset].spacing if self.spacing is None else self.spacing, 0.05
        )

    @cached_property
    def formation(self) -> str:
        """One of FORMATIONS, "file" or "loose"."""
        held = [rule.formation for rule in self.rules if rule.behaviour == "offset_pursuit"]
        return held[0] if held else "file" if self.does("single_file") else "loose"


def preset_rules(preset: str) -> tuple[Rule, ...]:
    return tuple(Rule(**line) for line in PRESETS[preset].behaviours)
