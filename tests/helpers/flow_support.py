"""What the flow tests and benchmarks share: small scenes, and measures of a crowd."""

import numpy as np

from passerby.core.editing.location import prepare_location
from passerby.core.engines.flow.simulation import begin
from passerby.core.generate import generate
from passerby.core.scene import Scene
from passerby.core.work import finish

CORRIDOR = {0.5: 1.34, 1.14: 1.20, 1.68: 0.96}  # people/m² and m/s, in the Jülich recordings
BOTTLENECK = 1.15  # people a second


def box(left, bottom, right, top):
    return [[left, bottom], [right, bottom], [right, top], [left, top]]


def stream(start, goal, people, **more):
    return {"engine": "flow", "from": start, "to": goal, "people": people, "radius": 0.22, **more}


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


def corridor(density, *, seed=1, radius=0.3):
    """The density and the mean speed in the middle of a 1.8 m corridor that was filled to `density`."""
    crowd = stream(box(0, 0, 70, 1.8), box(89, 0, 90, 1.8), round(density * 70 * 1.8), radius=radius)
    tracks = run(box(0, 0, 90, 1.8), crowd, duration=14, seed=seed).tracks
    times, speeds = np.arange(6, 14, 0.5), []
    for time in times:
        _, place, velocity = tracks.at(time)
        speeds += np.hypot(*velocity[(place[:, 0] > 22) & (place[:, 0] < 62), :2].T).tolist()
    return len(speeds) / len(times) / (40 * 1.8), np.mean(speeds)


def evacuation(plan):
    """The keys of a scene in which the six rooms and the hall of the office empty through its west end."""
    crowds = [stream(box(0, 0, 9, 8), box(0, 3.1, 0.6, 4.9), 100)]
    return {"version": 1, "duration": 90, "site": {"walkable": str(plan)}, "crowds": crowds}
