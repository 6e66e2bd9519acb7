"""Every panel draws in every state, with properties, operators and icons that exist."""

import pytest

bpy = pytest.importorskip("bpy")

import layouts

from passerby.addon import api
from passerby.addon.parts import SIMULATED
from passerby.addon.scene import store
from passerby.addon.ui import jobs
from passerby.addon.ui.crowds import panels
from passerby.core.tracks import Tracks
from passerby.core.work import Progress

ENGINES = ("ambient", "flow", "teams")


@pytest.fixture(autouse=True)
def always_look(monkeypatch):
    monkeypatch.setattr(panels, "IDLE_SHARE", 0)


def text():
    return " ".join(layouts.sidebar())


def groups_in(group, fill=False):
    yield group
    for field in own_fields(group):
        value = getattr(group, field.identifier)
        if field.type == "COLLECTION" and fill and not value:
            value.add()
        for inner in value if field.type == "COLLECTION" else [value]:
            if isinstance(inner, bpy.types.PropertyGroup):
                yield from groups_in(inner, fill)


def own_fields(struct):
    return [field for field in struct.bl_rna.properties if field.is_runtime and not field.is_hidden]


def test_the_checking_layout_catches_mistakes(blender):
    for mistake in (
        lambda layout: layout.label(text="a", icon="NO_SUCH_ICON"),
        lambda layout: layout.prop(bpy.context.scene, "no_such_property"),
        lambda layout: layout.operator("passerby.no_such_operator"),
        lambda layout: setattr(layout.operator("passerby.add_crowd"), "engine", "none"),
        lambda layout: layout.row(no_such_keyword=True),
    ):
        with pytest.raises((AssertionError, KeyError)):
            mistake(layouts.Layout())


def test_an_empty_file_offers_add_crowd(blender):
    assert "passerby.add_crowd" in text() and "passerby.generate" not in layouts.sidebar()
    assert not bpy.ops.passerby.generate.poll()


def switches(settings, engine):
    """The path, name and values of each choice and flag. A preset may replace a list, so none is held."""
    for group in groups_in(settings, fill=True):
        path = group.path_from_id()
        if not path.startswith(tuple(f"passerby.{other}" for other in ENGINES if other != engine)):
            for field in own_fields(group):
                if field.type == "ENUM" and not field.is_enum_flag and field.enum_items:
                    yield path, field.identifier, field.enum_items.keys()
                elif field.type == "BOOLEAN" and not field.is_array and not field.is_readonly:
                    yield path, field.identifier, [not field.default]


def test_every_panel_draws_under_every_switch(blender):
    shown, drawn = set(), set()
    for engine in ENGINES:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene.frame_end = 12
        bpy.ops.passerby.add_crowd(engine=engine)
        crowd, settings = bpy.context.object, bpy.context.object.passerby
        settings.ambient.stops, settings.bake.kind, getattr(settings, engine).people = 0.5, "empties", 5
        layouts.sidebar()
        api.generate(crowd)
        settings.bake.prop_object = bpy.data.objects.new("Cup", bpy.data.meshes.new("Cup"))
        api.add_crowd(engine)  # for the panels about other crowds
        for path, name, values in list(switches(settings, engine)):
            for value in [*values, getattr(crowd.path_resolve(path), name)]:
                setattr(crowd.path_resolve(path), name, value)
                drawn.update(layouts.sidebar())
                shown.update(filter(layouts.is_shown, layouts.panels()))
        for part in (engine, "site", "bake"):
            names = {item.name for item in getattr(settings, part).definitions}
            assert names - {name.removesuffix("_shown") for name in drawn} == set()
    bpy.ops.object.armature_add()
    layouts.sidebar()
    shown.update(filter(layouts.is_shown, layouts.panels()))
    assert {panel.__name__ for panel in set(layouts.panels()) - shown} == set()


@pytest.mark.parametrize("engine", ENGINES)
def test_the_panel_follows_a_crowd_through_its_life(blender, engine, monkeypatch):
    bpy.context.scene.frame_end = 24
    bpy.ops.passerby.add_crowd(engine=engine)
    crowd = bpy.context.object
    bpy.ops.passerby.generate()
    assert crowd.passerby.result.summary in text() and "changed" not in text()
    getattr(crowd.passerby, engine).seed += 1
    assert "The set-up has changed" in text()
    for obj in [obj for obj in bpy.data.objects if obj != crowd]:
        bpy.data.objects.remove(obj)
    assert "passerby.generate" in layouts.sidebar()
    with monkeypatch.context() as patch:
        patch.setattr(jobs, "_running", [jobs.Job(None, Progress(0.4, "Placing people"))])
        assert "40% Placing people" in text() and "passerby.generate" not in layouts.sidebar()
    crowd.passerby.version += 1
    assert "newer Passerby" in text() and "seed" not in layouts.sidebar()


def test_the_panel_says_why_people_are_missing(blender):
    bpy.context.scene.frame_end = 24
    crowd = api.add_crowd()
    crowd.scale = 0.15, 0.15, 1
    (warning, *_) = api.generate(crowd).warnings
    assert warning.replace(" ", "") in text().replace(" ", "")


def test_the_panels_stay_on_a_crowd_while_other_things_are_picked(blender):
    first, second = api.add_crowd(), api.add_crowd("teams")
    for crowd, word in ((second, "teams"), (first, "groups")):
        bpy.ops.passerby.select_crowd(name=crowd.name)
        bpy.ops.mesh.primitive_cube_add()
        assert word in layouts.sidebar()
        assert not bpy.context.object.is_property_set("passerby")


def test_every_setting_and_operator_has_a_tooltip(blender):
    structs = list(groups_in(api.add_crowd().passerby, fill=True))
    operators = [getattr(bpy.ops.passerby, name).get_rna_type() for name in dir(bpy.ops.passerby)]
    fields = [(struct, field) for struct in structs for field in own_fields(struct)]
    fields += [
        (rna, field)
        for rna in operators
        for field in rna.properties
        if field.is_runtime and not field.is_hidden
    ]
    nests = bpy.types.PropertyGroup
    lacking = [
        (struct, field.identifier)
        for struct, field in fields
        if not field.description
        and field.identifier != "name"
        and not isinstance(getattr(field, "fixed_type", None), nests)
    ]
    assert lacking + [rna.identifier for rna in operators if not rna.description] == []


@pytest.mark.parametrize("engine", SIMULATED.options)
def test_the_first_screen_has_at_most_15_controls(blender, engine):
    """At its fullest: among other crowds, and with a notice."""
    api.add_crowd()
    bpy.ops.passerby.add_crowd(engine=engine)
    crowd = bpy.context.object
    store.save_tracks(crowd, Tracks.empty())
    assert "The set-up has changed" in text()
    assert 8 < len(layouts.first_screen()) <= 15
