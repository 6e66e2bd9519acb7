"""Draws panels where there is no window, checking every call against what this Blender really offers."""

from types import SimpleNamespace

import bpy

RNA = bpy.types.UILayout.bl_rna


class Arguments:
    """What `layout.operator` gives back."""

    def __init__(self, idname):
        group, name = idname.split(".")
        self.__dict__["rna"] = getattr(getattr(bpy.ops, group), name).get_rna_type()

    def __getattr__(self, name):
        if name not in self.rna.properties:
            raise AttributeError(name)

    def __setattr__(self, name, value):
        field = self.rna.properties[name]
        assert field.type != "ENUM" or not field.enum_items or value in field.enum_items, (name, value)


class Layout:
    """`drawn` lists the labels, property names and operators, in order."""

    def __init__(self, drawn=None, controls=None):
        defaults = {field.identifier: getattr(field, "default", None) for field in RNA.properties}
        self.__dict__.update(defaults, enabled=True, active=True, drawn=[] if drawn is None else drawn)
        self.__dict__["controls"] = [] if controls is None else controls

    def __setattr__(self, name, value):
        assert not RNA.properties[name].is_readonly
        assert RNA.properties[name].type != "BOOLEAN" or isinstance(value, int), (name, value)
        self.__dict__[name] = value

    def __getattr__(self, name):
        function = RNA.functions[name]
        inputs = {field.identifier: field for field in function.parameters if not field.is_output}
        required = [key for key, field in inputs.items() if field.is_required]

        def call(*positional, **given):
            assert len(positional) <= len(required), f"{name} takes the rest by keyword only"
            given |= dict(zip(required, positional, strict=False))
            assert set(required) <= set(given) <= set(inputs), (name, given)
            for key, value in given.items():
                if inputs[key].type == "ENUM":
                    assert value in inputs[key].enum_items, f"{name}: there is no {key} {value}"
                assert inputs[key].type != "STRING" or isinstance(value, str | None), (name, key, value)
            return self._made(name, given, function)

        return call

    def _made(self, name, given, function):
        for data, key in (
            ("data", "property"),
            ("dataptr", "propname"),
            ("active_dataptr", "active_propname"),
        ):
            if key in given and data in given:
                assert given[key] in given[data].bl_rna.properties, f"{given[data]} has no {given[key]}"
        self.drawn.extend(given[key] for key in ("text", "property", "operator") if given.get(key))
        if name.startswith(("prop", "operator", "template")) or name in ("menu", "popover"):
            self.controls.append(name)
        if "operator" in given:
            return Arguments(given["operator"])
        if name in ("menu", "menu_contents"):
            draw(getattr(bpy.types, given["menu"]), self.drawn)
        if name == "template_list" and given["listtype_name"] != "UI_UL_list":
            kind, data = getattr(bpy.types, given["listtype_name"]), given["dataptr"]
            for index, item in enumerate(getattr(data, given["propname"])):
                offered = (
                    bpy.context,
                    Layout(self.drawn),
                    data,
                    item,
                    0,
                    data,
                    given["active_propname"],
                    index,
                )
                kind.draw_item(stand_in(kind, None), *offered[: kind.draw_item.__code__.co_argcount - 1])
        outputs = [Layout(self.drawn, self.controls) for field in function.parameters if field.is_output]
        return outputs[0] if len(outputs) == 1 else tuple(outputs)


def stand_in(kind, layout):
    """Blender makes panels itself, so this borrows one's methods."""
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("passerby")]
    members = {key: value for base in ours for key, value in vars(base).items() if not key.startswith("__")}
    return type("StandIn", (SimpleNamespace,), members)(layout=layout, layout_type="DEFAULT")


def draw(kind, drawn, controls=None):
    for method in ("draw_header", "draw_header_preset", "draw"):
        if hasattr(kind, method):
            getattr(kind, method)(stand_in(kind, Layout(drawn, controls)), bpy.context)


def panels():
    found = [getattr(bpy.types, name) for name in dir(bpy.types) if name.startswith("PASSERBY_PT_")]
    assert found
    return found


def is_shown(panel):
    parent = getattr(panel, "bl_parent_id", "")
    own = getattr(panel, "poll", lambda context: True)
    return (not parent or is_shown(getattr(bpy.types, parent))) and own(bpy.context)


def sidebar():
    """All that the tab shows, with every panel open."""
    drawn = []
    for panel in filter(is_shown, panels()):
        draw(panel, drawn)
    return drawn


def is_open(panel):
    parent = getattr(panel, "bl_parent_id", "")
    closed = "DEFAULT_CLOSED" in getattr(panel, "bl_options", ())
    return not closed and (not parent or is_open(getattr(bpy.types, parent)))


def first_screen():
    """The fields, buttons and menus that show before anything is unfolded."""
    controls = []
    for panel in filter(is_open, filter(is_shown, panels())):
        draw(panel, [], controls)
    return controls
