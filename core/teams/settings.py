"""The settings of a teams crowd."""

from dataclasses import dataclass

from ..crowd import Crowd


@dataclass(frozen=True, kw_only=True, eq=False)
class TeamsCrowd(Crowd):
    engine = "teams"
