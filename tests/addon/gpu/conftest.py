import pytest

from passerby.addon.gpu.backends import start_gpu


@pytest.fixture(scope="session")
def gpu(addon):
    """The GPU's renderer, with no guard."""
    try:
        return start_gpu()
    except RuntimeError as error:
        pytest.skip(str(error))
