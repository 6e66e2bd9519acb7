import numpy as np
import pytest
from flow_support import box, simulation, stream

from passerby.core.engines.flow.cells import Stencil
from passerby.core.engines.flow.views import arrow_lines, contour_lines, look_at
from passerby.core.work import finish

ROOM, GOAL = box(0, 0, 12, 8), box(11, 0, 12, 8)


def at(running, values, x, y):
    return values[..., running.cells.locate(np.array([x, y], float))]


@pytest.mark.parametrize("exponent", [1.0, 2.5])
def test_a_splat_has_the_published_weights(exponent):
    x, y = 0.2, 0.45
    published = np.array([min(1 - x, 1 - y), min(x, 1 - y), min(1 - x, y), min(x, y)]) ** exponent
    weights = Stencil(np.zeros((4, 1), int), np.array([x]), np.array([y])).splat(exponent)[:, 0]
    assert weights == pytest.approx(published / published.sum())


@pytest.mark.parametrize("cell", [0.25, 0.4, 0.9])
def test_density_is_true_up_to_the_walls_whatever_the_cell(cell):
    rows = [[x, y] for x in np.arange(0.3, 12, 0.6) for y in (0.3, 0.9, 1.5)]
    running = simulation(box(0, 0, 12, 1.8), stream([], GOAL, 0, placed=rows, cell=cell, bulk=0.5))
    for y in (0.35, 0.9):
        assert at(running, running.fields.crowding.density, 6, y) == pytest.approx(0.5 / 0.36, rel=0.12)


def test_density_and_mean_velocity_stop_at_a_thin_wall():
    crowd = stream([], GOAL, 0, placed=[[5.2, 3.5], [5.8, 3.5]], cell=1.0)
    running = simulation(ROOM, crowd, obstacles=[box(0, 4, 10, 4.01)])
    running.people.velocity[:] = 1.0, 0.5j
    running.fields.update(running.people)
    density, velocity = running.fields.crowding
    assert at(running, density, 5.2, 3.5) > 0.3 and at(running, density, 5.2, 4.5) == 0
    assert at(running, velocity, 5.2, 3.5) == pytest.approx(0.5 + 0.25j, abs=0.15)


def test_speed_follows_the_slope_then_the_density_then_the_crowd():
    speed = simulation(ROOM, stream(ROOM, GOAL, 1, slopes=[0, 45], crowding=[1, 3])).fields.speed
    zero = np.zeros(1)
    assert speed(0, 1.5, zero, zero, np.array([-1, 0, 0.5, 1, 2])) == pytest.approx(
        [1.5, 1.5, 1.05, 0.6, 0.6]
    )
    curve = speed(0, 1.5, np.array([0.3, 1.0]), zero, zero)
    assert curve == pytest.approx(1.5 * (1 - np.exp(-4.05 * (1 / np.array([0.3, 1.0]) - 1 / 5.6))), rel=1e-4)
    assert speed(0, 1.5, np.array([4.0]), np.array([0.9, -1.0]), zero) == pytest.approx([0.9, 0.2 * 1.5])
    free = 1.5 * (1 - np.exp(-4.05 * (1 / 2 - 1 / 5.6)))
    assert speed(0, 1.5, np.array([2.0]), np.array([0.5]), zero) == pytest.approx((free + 0.5) / 2, rel=1e-4)


def test_cost_weighs_length_time_and_the_discomfort_of_the_cell_entered():
    weights = {"length_weight": 2, "time_weight": 3, "discomfort_weight": 5, "speed": [1, 3], "cell": 0.5}
    patch = {"polygon": box(6, 0, 12, 8), "value": 4}
    running = simulation(ROOM, stream([], GOAL, 0, placed=[[1, 1]], discomfort=[patch], **weights))
    plain, painted = 2 + 3 / 2, 2 + (3 + 5 * 4) / 2
    assert at(running, running.potentials.cost[0], 5.75, 4.2) == pytest.approx([painted, plain, plain, plain])
    assert at(running, running.potentials.value[0], 3.25, 4.2) == pytest.approx(
        2.5 * plain + 5.25 * painted, rel=0.01
    )


def test_foreseen_discomfort_lies_ahead_of_another_stream_scaled_by_intimidation():
    def foreseen(own, other, foresight=1.0):
        watcher = stream([], GOAL, 0, placed=[[1, 7]], intimidation=own, foresight=foresight)
        running = simulation(
            ROOM, watcher, stream([], box(0, 0, 1, 8), 0, placed=[[8, 2]], intimidation=other)
        )
        finish(running.step())
        return at(running, running.potentials.discomfort[0], [6.8, 9.5], [2, 2])

    def at(running, values, xs, ys):
        return values[running.cells.locate(np.column_stack([xs, ys]))]

    ahead, behind = foreseen(1, 1)
    assert ahead > 0.2 and behind < 0.01
    assert foreseen(2, 6)[0] == pytest.approx(3 * ahead) and foreseen(1, 1, foresight=0)[0] == 0


def test_like_streams_share_a_potential_and_an_unchanged_one_is_kept():
    alike = [stream([], GOAL, 0, placed=[[1, y]], name=str(y), seed=y) for y in (1, 7)]
    assert len(simulation(ROOM, *alike).potentials.value) == 1
    running = simulation(
        ROOM, stream(box(0, 0, 4, 8), GOAL, 30, time_weight=0, discomfort_weight=0, delay=[9, 9])
    )
    for _ in range(80):
        finish(running.step())
    assert running.potentials.marches <= 4


def test_a_view_shows_the_fields_and_its_contours_follow_the_potential():
    running = simulation(ROOM, stream([], GOAL, 0, placed=[[1, 1]], time_weight=0, cell=0.5))
    view = finish(look_at(running, 0))
    lines, _ = contour_lines(view.cells, view.fields["potential"].values, 2.0)
    middle = lines[(np.abs(lines[..., 1] - 4) < 2).all(axis=1)]
    assert np.unique(middle[..., 0].round(1)).tolist() == [1, 3, 5, 7, 9]
    shafts = arrow_lines(view.cells, view.fields["gradient"].arrows)[0][::3]
    assert len(shafts) > 50 and (shafts[:, 1, 0] > shafts[:, 0, 0]).all()
    assert "Potential: 4.75" in view.readings(6.3 + 4.3j) and view.readings(20 + 4j) == []
