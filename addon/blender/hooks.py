"""All the ways of hooking into Blender. Each is taken back, in reverse order, when the stack closes."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

import bpy

PREFIX = "PASSERBY_"


class Hooks(ExitStack):
    def add_class(self, kind: Any) -> None:
        """After the groups that it holds, and only once."""
        if (
            kind is not None
            and kind.__name__.startswith(PREFIX)
            and not getattr(kind, "is_registered", False)
        ):
            for field in inspect.get_annotations(kind).values():
                self.add_class(getattr(field, "keywords", {}).get("type"))
            bpy.utils.register_class(kind)
            self.callback(bpy.utils.unregister_class, kind)

    def attach(self, owner: type, name: str, group: type) -> None:
        self.add_class(group)
        setattr(owner, name, bpy.props.PointerProperty(type=group))
        self.callback(delattr, owner, name)

    def handler(self, handler: Callable[..., None], *events: str) -> None:
        for event in events:
            getattr(bpy.app.handlers, event).append(bpy.app.handlers.persistent(handler))
            self.callback(_withdraw, getattr(bpy.app.handlers, event), handler)

    def overlay(self, draw: Callable[[], None], when: str = "POST_VIEW") -> None:
        """Drawn in every viewport that shows overlays."""

        def if_shown() -> None:
            if bpy.context.space_data.overlay.show_overlays:
                draw()

        handle = bpy.types.SpaceView3D.draw_handler_add(if_shown, (), "WINDOW", when)
        self.callback(bpy.types.SpaceView3D.draw_handler_remove, handle, "WINDOW")

    def menu_item(self, menu: Any, operator: str, text: str) -> None:
        self.menu(menu, lambda self, _context: self.layout.operator(operator, text=text))

    def menu(self, menu: Any, draw: Callable[[Any, Any], object]) -> None:
        menu.append(draw)
        self.callback(menu.remove, draw)

    def timer(self, tick: Callable[[], float | None]) -> None:
        """It may be running when the add-on is switched off."""
        self.callback(lambda: bpy.app.timers.is_registered(tick) and bpy.app.timers.unregister(tick))


def _withdraw(handlers: list[Any], handler: Callable[..., None]) -> None:
    if handler in handlers:  # a script may have cleared the list
        handlers.remove(handler)
