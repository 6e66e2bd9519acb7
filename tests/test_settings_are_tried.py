"""A reminder, and no proof: a new setting must be given a value, by name, in some test.

It cannot tell two settings of one name apart, nor whether the test looks at the effect.
"""

import ast
import re

from support import ROOT

NOT_TESTS_OF_SETTINGS = ("checker", "compatibility")


def given_a_value(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.keyword):
            yield node.arg
        elif isinstance(node, ast.Dict):
            yield from (key.value for key in node.keys if isinstance(key, ast.Constant))
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr


def test_every_setting_in_the_reference_is_given_a_value_in_some_test():
    settings = set(re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/settings.md").read_text("utf-8"), re.M))
    files = [path for path in (ROOT / "tests").rglob("*.py") if path.parent.name not in NOT_TESTS_OF_SETTINGS]
    assert len(settings) > 100
    assert settings - {name for path in files for name in given_a_value(path)} == set()
