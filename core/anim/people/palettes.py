"""Colours for the built-in people, written in sRGB. A colour that is listed twice is twice as common."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats


class Clothes(NamedTuple):
    help: str
    top: str
    bottom: str
    accent: str  # shirts under jackets, scarves, hats and bags
    shoes: str


class Complexions(NamedTuple):
    help: str
    pairs: str  # skin:hair


CLOTHES = {
    "city": Clothes(
        "Muted everyday colors with a few bright ones",
        "27354f e6e1d6 a8452f 56664a 2b2b2e b9946a 7f9db8 6a2b35 d9d4cc cf9a36 3d6a70 8a8d90 c98f84 40577d",
        "232c40 3d5370 202022 9c8a6c 4a4c50 5d7896 cfc6b4 2c3850 4b4536",
        "e8e4da 8a5630 c9d3de 33353a d8c7a4 9c3d2e f0eeea 5b3b28 6b7a62",
        "1c1b1b e4e1da 4d3020 2a2d35 8a6240 dad8d4",
    ),
    "summer": Clothes(
        "Light and bright",
        "f4f1ea e8705a 7cc0c8 f2c94c f0eee8 4f8fcb f0aeb0 7fb07a e8923e b9d3ea c8402f",
        "e8e0cc 6f93b8 c8b48c f0eee8 34507a 9db6cc 8c9a70",
        "f6f4ee d9b77c 2f4a70 f0e2c0 c8553d",
        "f0eee8 b98a58 e6dccb 36486a",
    ),
    "business": Clothes(
        "Navy, charcoal and white",
        "1f2940 35373c e9eaec 1b1b1e 5c6068 aebfd6 2b3852 a58a68 44343a",
        "1d2538 2e3035 19191b 53565c 262e42",
        "f1f1f0 c6d5e8 f1f1f0 3a2a22 e6dfd2",
        "141414 35211a 141414 55331f",
    ),
    "autumn": Clothes(
        "Rust, olive, camel and cream",
        "9c4a26 5a5f38 b88d58 e0d3b8 5e2a28 c28a2c 3c4a3e 70503a 8c8574",
        "3a2f28 2d3546 6e5c44 26272a 4c4d38 b5a484",
        "e4d9c0 7a3f22 c79a3e 40302a a33f2a",
        "3e281a 6d4528 1f1c1a a07c52",
    ),
    "pastel": Clothes(
        "Soft tints that leave the eye to the building",
        "e9cfc6 c5d6d0 f0e6d0 bccadd dcc9dc f1efea e6d3a8 aebfb0",
        "d8d4cc aab6c4 c9bfae eeeae2 9ea5a8",
        "f6f3ee d4b99c b8c4cf e2b8a8",
        "f0eee8 c4b49e a8a8a8",
    ),
    "grey": Clothes(
        "Greys from near black to near white",
        "2a2a2a dedede 707070 a5a5a5 454545 c2c2c2 8a8a8a",
        "222222 555555 383838 989898 747474",
        "eeeeee 303030 bcbcbc 808080",
        "1a1a1a dcdcdc 444444",
    ),
}

_LIGHT = "d9a78a:4a301e d09c7c:2a1d16 deb096:9c7844 cc9678:77736f dba98c:6e3a1f d2a47e:171312"
_MEDIUM = "bf8a62:1e1613 aa7450:171312 c69670:3a2618 9a6846:1a1412 b5805c:4e4a46"
_DARK = "8a5a3c:141110 5e3b28:121010 74492f:1c1411 4a2f22:121010 7d5238:6f6b68"
SKINS = {
    "mixed": Complexions("From light to dark", f"{_LIGHT} {_MEDIUM} {_DARK}"),
    "light": Complexions("Light skin", _LIGHT),
    "medium": Complexions("Olive and brown skin", _MEDIUM),
    "dark": Complexions("Dark skin", _DARK),
    "clay": Complexions("A neutral grey, like a mannequin", "cfcac2:8d8880 c2bdb5:6c6862"),
}


def linear(colours: str) -> Floats:
    """Rows of linear RGBA from hexadecimal sRGB."""
    encoded = np.array([list(bytes.fromhex(word)) for word in colours.replace(":", " ").split()]) / 255
    light = np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    return np.column_stack([light, np.ones(len(light))])
