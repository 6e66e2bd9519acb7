"""What an artist may say about a character, in place of what would be found."""

from dataclasses import dataclass

from ...settings import Choice, Number, Settings, Text, setting

NO_CLIP = "none"
HEADINGS = {"-y": -1j, "+y": 1j, "+x": 1 + 0j, "-x": -1 + 0j}
FACINGS = {"auto": "The way that the feet carry it"} | {
    axis: f"It walks along {axis.upper()} where it stands" for axis in HEADINGS
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Overrides(Settings):
    walk: str = setting(Text(), "", help="The clip to walk with. Empty finds it")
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
