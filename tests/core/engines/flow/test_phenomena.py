"""What a flow must show, each measured on its example scene."""

from functools import cache

import numpy as np
import pytest
from flow_support import walk

from passerby.core.formats.scene_file import read_scene
from passerby.core.generate import generate
from passerby.core.work import finish
from support import ROOT

BODY = 0.22  # someone whose middle is farther than this over a line is wholly across it


@cache
def example(name):
    return finish(generate(read_scene(ROOT / "examples" / "flow" / f"{name}.json")))


def test_counterflow_forms_lanes():
    tracks, random, found, shuffled = example("lanes").tracks, np.random.default_rng(0), [], []
    for time in (9, 11, 13):
        people, place, _ = tracks.at(time)
        way = 1 - 2 * tracks.trait("crowd")[people]
        apart = np.abs(place[:, None] - place)
        in_line = (apart[..., 1] < 0.4) & (apart[..., 0] < 4)
        mixing = np.abs(place[:, 0] - 15) < 4

        def order(way, in_line=in_line, mixing=mixing):
            """1 where everyone in a person's line goes the same way."""
            return ((in_line @ way / in_line.sum(axis=1)) ** 2)[mixing].mean()

        assert min((way[mixing] > 0).mean(), (way[mixing] < 0).mean()) > 0.25
        found.append(order(way))
        shuffled += [order(random.permutation(way)) for _ in range(20)]
    assert np.mean(found) > 0.55 and np.mean(found) > 3 * np.mean(shuffled)


def test_streams_cross_without_locking():
    result = example("crossing")
    assert [outcome.figures["arrived"] for outcome in result.outcomes] == [55, 55]
    people, place, _ = result.tracks.at(9.0)
    assert (
        np.bincount(result.tracks.trait("crowd")[people[np.abs(place).max(axis=1) < 3]].astype(int)).min()
        > 10
    )
    assert (result.tracks.gone - result.tracks.born).mean() < 1.6 * 22 / 1.3


def test_a_bottleneck_has_an_arch_or_on_the_shortest_way_a_point():
    def waiting(name):
        place = example(name).tracks.at(14.0)[1][:, :2] - (11, 7)
        return place[place[:, 0] < 0]

    arch, point = waiting("bottleneck"), waiting("bottleneck-shortest")
    at_the_wall = [np.ptp(place[place[:, 0] > -0.7, 1]) for place in (arch, point)]
    assert at_the_wall[0] > 2 * at_the_wall[1] and np.ptp(arch[:, 1]) > 1.5 * np.ptp(arch[:, 0])
    assert at_the_wall[1] < 0.6 * np.ptp(point[:, 1]) and np.ptp(point[:, 0]) > 1.3 * np.ptp(arch[:, 0])


def test_a_cone_widens_behind_a_bottleneck():
    tracks = example("bottleneck").tracks
    paths = [path for path in map(tracks.path, range(len(tracks))) if path[-1, 1] > 19]
    widths = [
        np.std([np.interp(x, *path[path[:, 1] > 9, 1:].T) for path in paths]) for x in (12.0, 15.0, 19.0)
    ]
    assert len(paths) > 20 and widths[1] > 1.5 * widths[0] and widths[2] > 1.2 * widths[1]


def test_people_at_the_edge_are_faster_than_those_inside():
    _, place, velocity = example("march").tracks.at(2.0)
    depth, speed = np.abs(place - place.mean(axis=0)).max(axis=1), np.linalg.norm(velocity, axis=1)
    inner, outer = np.quantile(depth, [0.3, 0.85])
    assert speed[depth > outer].mean() > 1.2 * speed[depth < inner].mean()


def test_the_weights_choose_the_shortest_the_quickest_or_the_most_comfortable_way():
    lengths, times, discomforts = [], [], []
    for outcome in example("three-ways").outcomes:
        walks = [walk(outcome.tracks, person) for person in range(3)]
        paces = [np.median(np.abs(np.diff(path))) for path in walks]
        lengths.append(np.mean([np.abs(np.diff(path)).sum() / abs(path[-1] - path[0]) for path in walks]))
        times.append(
            np.mean(
                [len(path) * pace / abs(path[-1] - path[0]) for path, pace in zip(walks, paces, strict=True)]
            )
        )
        places = np.concatenate(walks)
        discomforts.append(((np.abs(places.real - 13) < 5) & (np.abs(places.imag - 0.5) < 5.5)).mean())
    assert (np.argmin(lengths), np.argmin(times), np.argmin(discomforts)) == (0, 1, 2)
    assert lengths[0] == pytest.approx(1, abs=0.002) and discomforts[2] < 0.05


def test_discomfort_alone_makes_a_pavement():
    tracks = example("pavement").tracks
    places = np.concatenate([walk(tracks, person) for person in range(len(tracks))])
    on_the_road = (np.abs(places.imag - 6) < 3.5 - BODY) & (np.abs(places.real - 13.5) > 1.5 + BODY)
    assert on_the_road.mean() < 0.02 and (places.imag > 9.5).mean() > 0.2


def test_discomfort_alone_makes_a_two_way_road():
    for outcome, side in zip(example("two-way-road").outcomes, (-1, 1), strict=True):
        places = np.concatenate([walk(outcome.tracks, person) for person in range(len(outcome.tracks))])
        assert (side * (places[np.abs(places.real - 12) < 7].imag - 3) > -BODY).mean() > 0.97


def test_people_follow_a_goal_that_moves():
    _, place, velocity = example("tour").tracks.at(39.9)
    assert len(place) == 20 and np.abs(place[:, :2] - (23.5, 15.5)).max() < 3.5
    assert np.linalg.norm(velocity, axis=1).mean() < 0.15
