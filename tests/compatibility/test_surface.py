"""Every function, operator and property of release 04b96b7 is still there. Each may only have grown."""

import pytest

pytest.importorskip("bpy")
from compatibility.observing import recorded, signatures, surface


def test_properties_keep_their_paths_types_and_stored_numbers(blender):
    today = surface()
    for path, then in recorded("properties").items():
        assert path in today, f"{path} is gone"
        now = today[path]
        assert all(now.get(key) == then.get(key) for key in ("type", "length", "to")), path
        assert then.get("items", {}).items() <= now.get("items", {}).items(), path
        if "range" in then:
            assert now["range"][0] <= then["range"][0] and then["range"][1] <= now["range"][1], path


def test_functions_take_the_arguments_that_they_took(blender):
    today = signatures()
    for name, then in recorded("signatures").items():
        assert name in today, f"{name} is gone"
        now = today[name]
        positional = [parameter[:2] for parameter in then if parameter[1] == "POSITIONAL_OR_KEYWORD"]
        assert [parameter[:2] for parameter in now[: len(positional)]] == positional, name
        defaults = {parameter: default for parameter, _, *default in now}
        for parameter, kind, *default in then:
            if not kind.startswith("VAR_"):
                assert parameter in defaults and default in ([], defaults[parameter]), (name, parameter)
        required = {parameter for parameter, kind, *default in now if not default and "VAR_" not in kind}
        assert required <= {parameter[0] for parameter in then}, name
