"""The settings of an export."""

from dataclasses import dataclass

from ...core.settings import Choice, Settings, setting

CONTENTS = {
    "people": "Animated bodies with their materials",
    "empties": "A moving locator for each person, for another program's characters: small at any crowd size",
}
DETAILS = {
    "full": "The finest meshes",
    "medium": "About a quarter of the vertices",
    "light": "A few hundred vertices a person, for the far distance",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class ExportOptions(Settings):
    content: str = setting(Choice(CONTENTS), "people", help="What the file holds for each person")
    detail: str = setting(Choice(DETAILS), "full", help="Which meshes the people have")
