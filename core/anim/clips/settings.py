"""What an artist may say about a character, in place of what would be found."""

from dataclasses import dataclass

from ...errors import InputError, suggest
from ...settings import Choice, Flag, Number, Settings, Text, setting
from ..humanoid import PARENTS

NO_CLIP = "none"
BUILT_IN = "built-in"
HEADINGS = {"-y": -1j, "+y": 1j, "+x": 1 + 0j, "-x": -1 + 0j}
FACINGS = {"auto": "The way that the feet carry it"} | {
    axis: f"It walks along {axis.upper()} where it stands" for axis in HEADINGS
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Overrides(Settings):
    walk: str = setting(
        Text(), "", help='The clip to walk with. Empty finds it, and "built-in" uses Passerby\'s'
    )
    run: str = setting(Text(), "", help='The clip to run with. Empty finds it, and "none" uses none')
    idle: str = setting(Text(), "", help='The clip to stand with. Empty finds it, and "none" uses none')
    facing: str = setting(Choice(FACINGS), "auto", help="Which way the original walks")
    height: float = setting(Number(0, 100, "m"), 0.0, help="How tall it stands in the crowd. 0 finds it")
    stride: float = setting(
        Number(0, 100, "m"),
        0.0,
        help="The ground that it covers in one cycle of the walk, two steps. 0 finds it",
    )
    leave_out: str = setting(
        Text(), "", help="Parts not to show, by name, with commas between. * stands for any text"
    )
    optional: str = setting(
        Text(),
        "",
        help='Parts that only some wear, by name: "Hat, Hair*" gives half a hat and each one head of hair. '
        'Empty finds hats, glasses and bags, and "none" uses none',
    )
    recolor: bool = setting(
        Flag(), True, label="Vary Clothes", help="Give each person's clothes colors from the crowd's palette"
    )
    actions: str = setting(
        Text(), "", help='Clips that cues can ask of anyone in the crowd, such as "clap=Applause, Salute"'
    )
    bones: str = setting(
        Text(), "", help='Bones of the body that were found wrongly, such as "hand.L=Wrist_L"'
    )

    @property
    def mended(self) -> dict[str, str]:
        """Bones by their standard names. An empty one is to be done without."""
        mends = dict(pairs_in(self.bones))
        for part in mends.keys() - PARENTS.keys():
            raise InputError(f'a body has no "{part}". {suggest(part, PARENTS)}', "bones")
        return mends


def pairs_in(text: str) -> list[tuple[str, str]]:
    """From `a=b, c`, which stands for `a=b, c=c`."""
    items = (item.partition("=") for item in text.split(",") if item.strip())
    return [(key.strip(), (value if sign else key).strip()) for key, sign, value in items]
