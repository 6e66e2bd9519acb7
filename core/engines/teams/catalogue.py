"""The behaviours that a rule can name. Each is the function of that name in `behaviours.py`."""

from typing import NamedTuple


class Behaviour(NamedTuple):
    help: str
    reads: str = ""  # the settings of a rule that matter to it
    needs_target: bool = False

    @property
    def uses(self) -> list[str]:
        return self.reads.split()


# Add at the end: Blender stores a behaviour by its position.
BEHAVIOURS = {
    "lead": Behaviour("Head for the crowd's goal or along its path, or else roam where there is room", "run"),
    "seek": Behaviour("Go straight for the target", "target run", needs_target=True),
    "flee": Behaviour(
        "Go straight away from the target while it is within the distance", "target distance run"
    ),
    "arrive": Behaviour(
        "Go to the target and stop on it, or the distance short of it",
        "target distance run",
        needs_target=True,
    ),
    "pursue": Behaviour("Head off the target where it is going", "target run", needs_target=True),
    "evade": Behaviour(
        "Get away from where the target is going, while it is within the distance", "target distance run"
    ),
    "wander": Behaviour(
        "Drift about, toward a point that strays on a circle ahead. Followers stand while their leader does",
        "run",
    ),
    "avoid_obstacles": Behaviour("Swerve and brake for the nearest round obstacle ahead"),
    "avoid_walls": Behaviour("Turn from walls, and from the sides of obstacles, that a feeler crosses"),
    "avoid_people": Behaviour("Step round the members of other teams in good time"),
    "follow_wall": Behaviour("Walk along the nearest wall, the distance away from it", "distance run"),
    "follow_path": Behaviour("Walk the crowd's path, each on their own", "run"),
    "interpose": Behaviour("Get midway between two targets", "target second run", needs_target=True),
    "hide": Behaviour(
        "Put an obstacle between oneself and the target, or else evade it", "target distance run"
    ),
    "offset_pursuit": Behaviour("Hold a place in a formation", "formation run"),
    "separation": Behaviour("Keep the crowd's spacing from neighbours"),
    "alignment": Behaviour("Go the way that the teammates in sight are going"),
    "cohesion": Behaviour("Make for the centre of the teammates in sight"),
    "follow_leader": Behaviour("Keep up with a point the distance behind the leader", "distance run"),
    "single_file": Behaviour("Walk in the steps of the one before", "run"),
    "attack": Behaviour("Chase the nearest prey in sight, and catch it", "target distance run"),
    "look_for_group": Behaviour(
        "While alone, sense farther and farther, and turn toward the first member found", "run"
    ),
    "keep_clear": Behaviour("Step aside when in front of a leader", "distance"),
}
