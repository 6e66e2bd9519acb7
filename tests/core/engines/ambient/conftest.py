import pytest

from support import assert_clean, run_and_measure, scene_file


@pytest.fixture
def crowd(tmp_path):
    """Generate one ambient crowd, which the independent checker must find clean."""

    def run(site, duration=20, seed=1, **settings):
        crowds = [{"engine": "ambient", **settings}]
        path = scene_file(tmp_path, site=site, crowds=crowds, duration=duration, seed=seed)
        result, figures = run_and_measure(path, tmp_path)
        assert_clean(figures)
        return result.outcomes[0], figures

    return run
