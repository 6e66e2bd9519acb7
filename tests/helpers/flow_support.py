"""What the flow tests and benchmarks share: small scenes, and measures of a crowd."""

import numpy as np

from passerby.core.editing.location import prepare_location
from passerby.core.engines.flow.opening import begin
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish

CORRIDOR = {0.5: 1.34, 1.14: 1.20, 1.68: 0.96}  # people/m² and m/s, in the Jülich recordings
BOTTLENECK = 1.15  # people a second


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def stream(start, goal, people, **more):
    return {"engine": "flow", "from": start, "to": goal, "people": people, "radius": 0.22, **more}


def usual(start, goal, people, /, **more):
    """At the default radius."""
    return {"engine": "flow", "from": start, "to": goal, "people": people, **more}


def scene(floor, *crowds, duration=20, seed=1, obstacles=()):
    walls = [item if isinstance(item, dict) else {"polygon": item} for item in obstacles]
    site = floor if isinstance(floor, dict) else {"walkable": floor, "obstacles": walls}
    return Scene.from_json({"duration": duration, "seed": seed, "site": site, "crowds": list(crowds)})


def run(*arguments, existing=None, **options):
    return finish(generate(scene(*arguments, **options), existing=existing))


def simulation(*arguments, **options):
    setup = scene(*arguments, **options)
    return finish(begin(setup.crowds, finish(prepare_location(setup)).shot()))


def walk(tracks, person, every=0.25):
    """Someone's places, as x + iy, at even times."""
    time, x, y = tracks.path(person).T
    return np.interp(np.arange(time[0], time[-1], every), time, x + 1j * y)


def reversals(tracks):
    """How often in a minute someone steps over a centimetre one way and, a quarter second later, back."""
    count = 0
    for person in range(len(tracks)):
        step = np.diff(walk(tracks, person))
        long = np.abs(step) > 0.01
        count += (((step[1:] * step[:-1].conj()).real < 0) & long[1:] & long[:-1]).sum()
    return 60 * count / (tracks.gone - tracks.born).sum()


def most_turning(tracks):
    """The greatest angle, in turns, between two ways that anyone faces. A spin is at least 1."""
    most = 0.0
    for person in range(len(tracks)):
        rows = slice(tracks.starts[person], tracks.starts[person + 1])
        step, facing = np.diff(tracks.position[rows, :2] @ [1, 1j]), tracks.state("facing")[rows][:-1]
        most = max(most, np.ptp(np.unwrap(np.where(facing < 0, np.angle(step), facing))) / (2 * np.pi))
    return most


def flow_through(tracks):
    """People a second across y = 0, from the first to the last."""
    paths = [tracks.path(person) for person in range(len(tracks))]
    times = [
        np.interp(0.0, -np.minimum.accumulate(path[:, 2]), path[:, 0]) for path in paths if path[-1, 2] < 0
    ]
    return (len(times) - 1) / np.ptp(times)


def corridor(density, *, seed=1, width=1.8, length=70):
    """The density and the mean speed in the middle of a corridor that was filled to `density`."""
    start, goal = box(0, 0, length, width), box(length + 19, 0, length + 20, width)
    crowd = usual(start, goal, round(density * length * width))
    tracks = run(box(0, 0, length + 20, width), crowd, duration=14, seed=seed).tracks
    times, speeds, (first, last) = np.arange(6, 14, 0.5), [], (22, length - 8)
    for time in times:
        _, place, velocity = tracks.at(time)
        speeds += np.hypot(*velocity[(place[:, 0] > first) & (place[:, 0] < last), :2].T).tolist()
    return len(speeds) / len(times) / ((last - first) * width), np.mean(speeds)


def weidmann(density):
    """m/s at so many people/m², from his Transporttechnik der Fussgänger (1993)."""
    return 1.34 * (1 - np.exp(-1.913 * (1 / density - 1 / 5.4)))


def turned(points, degrees):
    return (
        (np.array(points, float) @ [1, 1j] * np.exp(1j * np.radians(degrees)))[:, None].view(float).tolist()
    )


def outflow(tracks, duration):
    """People who leave a second, between the first and the last tenth of them."""
    gone = np.sort(tracks.gone[tracks.gone < duration])
    steady = gone[len(gone) // 10 : len(gone) - len(gone) // 10]
    return (len(steady) - 1) / np.ptp(steady)


def crossings(tracks, x, degrees=0):
    """The y at which each person first passes `x`, in a scene that was turned by `degrees`."""
    paths = [np.array(turned(tracks.path(person)[:, 1:], -degrees)) for person in range(len(tracks))]
    return np.array(
        [np.interp(x, np.maximum.accumulate(at[:, 0]), at[:, 1]) for at in paths if at[-1, 0] > x]
    )


def through_gates(gaps, people, *, deep=0.3, degrees=0, seed=1):
    """The tracks of a crowd that leaves a room 9 m wide by `gaps`, pairs of y, in a wall at x = 8."""
    edges = np.reshape([-1, *np.ravel(gaps), 10], (-1, 2))
    walls = [turned(box(8, low, 8 + deep, high), degrees) for low, high in edges]
    crowd = usual(
        turned(box(max(7.5 - people / 15, 0), 0, 7.5, 9), degrees), turned(box(11, 0, 12, 9), degrees), people
    )
    return run(turned(box(0, 0, 12, 9), degrees), crowd, obstacles=walls, duration=200, seed=seed).tracks


def door_flow(width, people, **options):
    """People a second for each metre of a door's width."""
    return outflow(through_gates([(4.5 - width / 2, 4.5 + width / 2)], people, **options), 200) / width


def crossroads(width, duration, *, degrees=0, seed=1):
    """The scene of four streams of one person a second that cross. Each start borders on another's goal."""
    half = width / 2
    arm = [[half, -half], [9, -half], [9, half]]
    floor = [point for side in range(4) for point in turned(arm, degrees + 90 * side)]
    ends = box(-8, -half, -6, half), box(8, -half, 9, half)
    crowds = [
        usual(*(turned(end, degrees + 90 * side) for end in ends), duration, rate=1) for side in range(4)
    ]
    return scene(floor, *crowds, duration=duration, seed=seed)


def evacuation(plan):
    """The keys of a scene in which the six rooms and the hall of the office empty through its west end."""
    crowds = [stream(box(0, 0, 9, 8), box(0, 3.1, 0.6, 4.9), 100)]
    return {"version": 1, "duration": 90, "site": {"walkable": str(plan)}, "crowds": crowds}
