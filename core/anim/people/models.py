"""The built-in people. Tracks name one by its position, so only ever append."""

from dataclasses import dataclass
from functools import partial

EDITION = 4  # raise it when a shape or a clip changes, so that a new bake does not reuse the old ones
ADULT, CHILD, OLD = range(3)  # as the `age` trait has them


@dataclass(frozen=True)
class Model:
    name: str
    height: float
    curves: float  # 0: wide shoulders and narrow hips; 1: the reverse, with a waist and a bust
    girth: float  # -1 is thin, 1 heavy
    hair: str  # see head.CUTS
    top: str  # see outfits.TOPS
    bottom: str  # see outfits.BOTTOMS
    extras: tuple[str, ...] = ()  # see extras.EXTRAS
    swing: float = 1.0  # of the arms
    stoop: float = 0.0  # degrees
    share: float = 1.0
    manner: str = "plain"  # see gaits.MANNERS
    age: int = ADULT
    head: float = 1.0  # its size against that of an adult's on the same trunk


_child = partial(Model, age=CHILD, manner="child")
_old = partial(Model, age=OLD, manner="old")
MODELS = (
    Model("Suit", 1.82, 0, 0, "parted", "jacket", "trousers", ("case",), manner="brisk"),
    Model("Dress", 1.67, 1, -0.2, "long", "dress", "skirt", ("handbag",), swing=0.85, manner="poised"),
    Model("T-Shirt", 1.77, 0, 0.1, "cropped", "t-shirt", "trousers", ("beard",), swing=1.15),
    Model("Long Coat", 1.70, 1, 0, "bob", "coat", "slim", ("scarf",), swing=0.8),
    Model("Backpack", 1.79, 0, -0.5, "curly", "sweater", "slim", ("backpack",), stoop=2, manner="loose"),
    Model("Ponytail", 1.64, 1, -0.3, "ponytail", "t-shirt", "slim", swing=1.1, manner="brisk"),
    Model("Overcoat", 1.75, 0, 0.7, "bald", "coat", "trousers", swing=0.7, stoop=5, share=0.8),
    Model("Blazer", 1.69, 1, 0.1, "bun", "jacket", "skirt", swing=0.9, manner="poised"),
    Model(
        "Shorts",
        1.84,
        0,
        -0.1,
        "cropped",
        "t-shirt",
        "shorts",
        ("cap",),
        swing=1.2,
        share=0.7,
        manner="loose",
    ),
    Model("Sweater", 1.61, 1, 0.9, "curly", "sweater", "trousers", ("handbag",), swing=0.9),
    Model("Shirt", 1.74, 0, 0.9, "parted", "shirt", "trousers"),
    Model("Phone", 1.66, 0.9, -0.1, "long", "jacket", "slim", ("phone",), share=0.8),
    _child("Boy", 1.28, 0.4, 0, "cropped", "t-shirt", "shorts", ("backpack",), head=1.3),
    _child("Girl", 1.42, 0.45, -0.4, "ponytail", "sweater", "slim", head=1.2),
    _child("Small Child", 1.04, 0.4, 0.7, "bob", "dress", "skirt", head=1.55),
    _old("Old Man", 1.71, 0.1, 0.3, "bald", "jacket", "trousers", ("cap",), stoop=10),
    _old("Old Woman", 1.57, 0.9, 0.6, "bun", "coat", "skirt", ("handbag",), stoop=12),
)
