import json
import re
import shutil

import pytest
from saving import ENCODINGS, SAMPLES, saved

from passerby.core.errors import InputError
from passerby.core.formats.scene_file import read_scene, write_scene
from passerby.core.generate import generate
from passerby.core.work import finish

SAMPLE = (SAMPLES / "scene-1.json").read_text("utf-8")
SPELLINGS = {
    "upper-case keys": lambda text: re.sub(r'"\w+":', lambda key: key[0].upper(), text),
    "windows paths": lambda text: text.replace('"yard', '".\\\\yard'),
    "keys reversed": lambda text: json.dumps(
        json.loads(text, object_pairs_hook=lambda pairs: dict(pairs[::-1]))
    ),
}


@pytest.fixture
def save(tmp_path):
    shutil.copytree(SAMPLES, tmp_path / "mes scènes")
    return lambda data: saved(tmp_path, "scène.json", data)


def test_the_sample_of_format_1_reads_and_generates():
    scene = read_scene(SAMPLES / "scene-1.json")
    assert (scene.duration, scene.seed, scene.site.step_height) == (8, 3, 0.25)
    assert [(crowd.engine, crowd.people) for crowd in scene.crowds] == [
        ("flow", 4),
        ("teams", 3),
        ("ambient", 5),
    ]
    assert [(door.name, door.weight) for door in scene.site.entrances] == [("", 1), ("Café", 2)]
    result = finish(generate(scene))
    assert all(len(outcome.tracks) for outcome in result.outcomes)
    assert result.tracks.position[:, 2] == pytest.approx(result.tracks.position[:, 0] / 10, abs=0.02)


@pytest.mark.parametrize("way", [*ENCODINGS, *SPELLINGS])
def test_any_way_of_saving_gives_the_same_scene(way, save):
    scene = read_scene(save((ENCODINGS | SPELLINGS)[way](SAMPLE)))
    assert scene.to_json() == read_scene(SAMPLES / "scene-1.json").to_json()


def test_a_written_scene_stands_alone_and_reads_back(tmp_path):
    scene = read_scene(SAMPLES / "scene-1.json")
    write_scene(tmp_path / "again.json", scene)
    assert read_scene(tmp_path / "again.json").to_json() == scene.to_json()
    assert json.loads((tmp_path / "again.json").read_text("utf-8"))["version"] == 1


def test_a_legacy_code_page_is_not_guessed_where_it_would_change_a_name(save):
    with pytest.raises(InputError, match=r"line 11: .*Save the file as UTF-8"):
        read_scene(save(SAMPLE.encode("cp1252")))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"version": 1', '"version": 2', "newer Passerby.*Update"),
        ('"version": 1', '"version": "one"', "version: 'one'"),
        ('"version"', '"verison"', 'Did you mean "version"'),
        ('"obstacles"', '"obstacels"', 'site: .*Did you mean "obstacles"'),
        ('"up"', '"upp"', 'site.ground.0.: .*Did you mean "up"'),
        ('"radius": 0.25', '"radius": NaN', r"crowds\[1\].radius: nan"),
        ('"duration": 8', '"duration": Infinity', "duration: inf"),
        ('"people": 5', '"people": -5', r"crowds\[2\].people: -5"),
        ("[14, 2]", "[14, NaN]", r"site.obstacles\[1\].polygon\[0\]: nan"),
        ("0.8]", "-0.8]", r"circle\[2\]: -0.8"),
        ('"seed": 3', '"seed": 3, "seed": 4', "'seed' is given twice"),
        ('"seed": 3', '"seed": ' + "9" * 5000, "thousands of digits"),
        ('"step_height": 0.25', '"step_height": 0,25', "line 13.*decimal point"),
        ('"none"}', '"none",}', "line 18.*Remove the comma"),
        ('"seed"', "\u201cseed\u201d", "line 4.*straight double quotes"),
        ('"yard.wkt"', '"C:\\maps\\yard.wkt"', "line 6.*forward slashes"),
        ("yard.wkt", "lost.wkt", "site.walkable: .*lost.wkt: there is no such file"),
        ("ramp.obj", "yard.wkt", "Use one of: .obj"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_refused_with_its_file_key_and_cause(old, new, words, save):
    with pytest.raises(InputError, match=f"scène.json: .*{words}"):
        read_scene(save(SAMPLE.replace(old, new)))
