"""The `passerby` command, and the scenery of its demo. The extension's zip leaves this out."""

from .commands import main

__all__ = ["main"]
