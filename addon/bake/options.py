"""The settings of a bake."""

from dataclasses import dataclass

from ...core.anim.people.palettes import CLOTHES, SKINS
from ...core.anim.people.props import PROPS
from ...core.settings import SEED, Choice, Flag, Number, Settings, setting
from .registry import BAKES

KINDS = {name: kind.help for name, kind in BAKES.items()}
LOOKS = {
    "color": "Clothes and skin from the palettes; your own characters keep their skin and textures",
    "white": "Plain matt white, as in an architect's model",
    "silhouette": "Flat black, whatever the light",
    "teams": "A color for each team, with the leaders glowing",
}
VIEWPORTS = {
    "auto": "Less detail the more people there are",
    "full": "The finest meshes",
    "medium": "Meshes of medium detail",
    "light": "The coarsest meshes, with fewer poses",
    "stand-in": "The coarsest meshes, gliding in one pose",
}


@dataclass(frozen=True, kw_only=True, eq=False)
class BakeOptions(Settings):
    kind: str = setting(Choice(KINDS), "instances", label="Bake As", help="What the people become in Blender")
    look: str = setting(Choice(LOOKS), "color", help="How the people are shaded")
    clothes: str = setting(
        Choice({name: palette.help for name, palette in CLOTHES.items()}),
        "city",
        help="The colors that the built-in people wear",
    )
    skin: str = setting(
        Choice({name: palette.help for name, palette in SKINS.items()}),
        "mixed",
        help="The skin and hair colors of the built-in people",
    )
    rigs: int | str = setting(
        Number(0, 100_000, whole=True, words=("all",)),
        "all",
        label="Nearest Rigs",
        help="How many of those who pass nearest the camera become rigs; the rest are instanced",
    )
    viewport: str = setting(Choice(VIEWPORTS), "auto", help="How instances are drawn outside a render")
    phones: float = setting(
        Number(0, 1),
        0.08,
        label="On the Phone",
        help="The share of those alone who use a phone",
        advanced=True,
    )
    own_prop: str = setting(
        Choice({prop.name: f"Your object is held as the {prop.name} is" for prop in PROPS[1:]}),
        "flag",
        label="In Place Of",
        help="The prop that your own object replaces",
        advanced=True,
    )
    solid_colors: bool = setting(
        Flag(),
        True,
        help="Show people's colors in Solid view. Off, the viewport shows your edits of their materials",
        advanced=True,
    )
    size: float = setting(Number(0.01, 100), 1.0, help="Scales every person, and their stride", advanced=True)
    size_spread: float = setting(
        Number(0, 0.5), 0.04, help="How much taller or shorter a person may be, as a share", advanced=True
    )
    detail_distance: float = setting(
        Number(0, 1e6, "m"),
        20.0,
        help="Instances render in full detail up to this far from a 50 mm lens",
        advanced=True,
    )
    seed: int = setting(
        SEED, 0, label="Look Seed", help="Another number dresses the same crowd anew", advanced=True
    )
