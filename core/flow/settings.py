"""The settings of a flow crowd."""

from dataclasses import dataclass

from ..crowd import Crowd


@dataclass(frozen=True, kw_only=True, eq=False)
class FlowCrowd(Crowd):
    engine = "flow"
