"""What a crowd stores about its cues and its mix, as `crowd.passerby.cues` and `crowd.passerby.mix`."""

import bpy
from bpy import props

from ...core.anim.clips.settings import pairs_in
from ...core.editing.cues.reactions import cue_names
from ...core.engines.direction import Cue, Mix
from ..scene.crowds import is_crowd
from ..scene.properties import chosen_field, list_field, object_field, with_settings


def own_actions(crowd: bpy.types.Object) -> tuple[str, ...]:
    """The names of the artist's own actions, in the order in which tracks number them."""
    entries = [entry for entry in crowd.passerby.characters.entries if entry.weight > 0]
    return tuple(dict.fromkeys(name for entry in entries for name, _ in pairs_in(entry.actions)))


def _is_no_crowd(_group: object, obj: bpy.types.Object) -> bool:
    return not is_crowd(obj)


@with_settings(Cue)
class PASSERBY_PG_cue(bpy.types.PropertyGroup):
    action: props.StringProperty(
        name="Action",
        description="What people do",
        default="clap",
        search=lambda cue, _context, _text: cue_names(own_actions(cue.id_data)),
        options=set(),
    )
    marker: props.StringProperty(
        name="Marker",
        description="A marker on the timeline, which sets the time when it is moved",
        options=set(),
    )
    origin: object_field("Where it spreads from, and what people flee", _is_no_crowd, "From")
    target: object_field("What people look at meanwhile", _is_no_crowd, "Look At")


class PASSERBY_PG_cues(bpy.types.PropertyGroup):
    cues: list_field(PASSERBY_PG_cue, "Cues", "What the crowd does, and when")
    active_cues: chosen_field()


@with_settings(Mix)
class PASSERBY_PG_mix(bpy.types.PropertyGroup):
    pass
