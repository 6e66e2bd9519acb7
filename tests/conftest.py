import pytest


@pytest.fixture(scope="session")
def addon():
    bpy = pytest.importorskip("bpy", reason="Blender's bpy package is not installed")
    import passerby

    passerby.register()
    yield bpy
    passerby.unregister()


@pytest.fixture
def blender(addon):
    """The `bpy` module, with the add-on registered and an empty file: frames 1 to 250 at 24 fps."""
    addon.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return addon


# Reference material and one optional peer may be absent even in CI.
EXCUSES = ("../shared", "PedPy")


def pytest_addoption(parser):
    parser.addoption(
        "--no-skips", action="store_true", help="fail what would be skipped for want of Blender or a GPU"
    )


def pytest_ignore_collect(collection_path, config):
    """Importing every test module under Wine would take longer than most of the short part does."""
    if config.option.markexpr == "windows" and collection_path.match("test_*.py"):
        return "mark.windows" not in collection_path.read_text("utf-8") or None
    return None


def _refuse_skip(report, config):
    if config.getoption("--no-skips") and report.skipped and not hasattr(report, "wasxfail"):
        reason = str(report.longrepr[-1])
        if not any(excuse in reason for excuse in EXCUSES):
            report.outcome, report.longrepr = "failed", f"{reason}, which --no-skips forbids"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)
