"""All that one character can play: its own clips, and the built-in ones on its bones if it is a humanoid."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from math import radians

import numpy as np

from ...arrays import Bools, Floats
from ..actions.registry import ACTIONS, STANDS_AT, UPPER_BODY, action_clip, hold_clip
from ..actions.stairs import stair_clip
from ..actions.steps import SHUFFLES, march_clip, shuffle_clip, turn_clip
from ..people.frame import Frame
from ..people.props import PROPS
from ..skeleton import Clip, Skeleton, mix, resample
from .blend_space import BlendSpace, Gear
from .reels import ClipKey, Reel, Strand, eased

Perform = Callable[[Callable[[Frame], Clip]], Clip]
BUILT_IN = {action.name: action for action in ACTIONS}
MAKERS: dict[str, Callable[[ClipKey, Frame], Clip]] = {
    "shuffle": lambda key, frame: shuffle_clip(frame, key.variant, radians(key.reach)),
    "turn": lambda key, frame: turn_clip(frame, radians(key.reach)),
    "parade": lambda key, frame: march_clip(frame, key.reach),
    "stairs": lambda key, frame: stair_clip(frame, key.height, key.reach),
    "hold": lambda key, frame: hold_clip(frame, PROPS[key.variant].name),
}
OWN = "own "  # before the name of an action of the artist's
AT_EASE = ClipKey("stand")
RISEN = 0.4  # the share of a wave by which someone is on their feet
OUTPACES = 1.3  # how much faster than the longest shuffle a walk must be, to be of use beside it


class Repertoire:
    def __init__(
        self,
        skeleton: Skeleton,
        *,
        height: float,
        walks: Sequence[Clip],
        runs: Sequence[Clip] = (),
        idles: Sequence[Clip] = (),
        styles: Sequence[Clip] = (),
        actions: Mapping[str, Sequence[Clip]] | None = None,
        humanoid: Mapping[str, int] | None = None,
        perform: Perform | None = None,
    ) -> None:
        self.skeleton, self.height, self.perform = skeleton, height, perform
        self.humanoid, self.actions = humanoid or {}, actions or {}
        standing = self.actions.get("idle") or idles
        if not standing:
            first = perform(lambda frame: action_clip(frame, "idle")) if perform else None
            standing = [first or _between_steps(skeleton, walks[0])]
        own = {"stand": standing, "walk": walks, "run": runs, "style": styles}
        own |= {OWN + name: clips for name, clips in self.actions.items()}
        self._counts = {kind: len(clips) for kind, clips in own.items()}
        self._clips = {ClipKey(kind, at): clip for kind in own for at, clip in enumerate(own[kind])}
        self._locals: dict[ClipKey, Floats] = {}
        self._spaces: dict[tuple[int, float], BlendSpace] = {}
        self._pose: Callable[[ClipKey], Floats] = lambda key: skeleton.local(self.clip(key).pose)

    @property
    def styles(self) -> int:
        return 1 + self._counts["style"]

    def blend_space(self, style: int = 0, march: float = 0.0) -> BlendSpace:
        """`march` is the stride of someone who keeps step with others."""
        if (style, march) not in self._spaces:
            walks, shuffles = self._gears("walk", self._counts["walk"]), []
            if style:
                walks = [self._gears("style", style)[-1]]
            if self.perform and march:
                walks = [Gear(key := ClipKey("parade", reach=march), self.clip(key))]
            elif self.perform:
                shuffles = self._gears("shuffle", len(SHUFFLES))
                shuffles = [gear for gear in shuffles if OUTPACES * gear.pace < walks[-1].pace]
                walks = [gear for gear in walks if not shuffles or gear.pace > OUTPACES * shuffles[-1].pace]
            idle, runs = self._gears("stand", 1)[0], self._gears("run", self._counts["run"])
            self._spaces[style, march] = BlendSpace(self.height, idle, shuffles, walks, runs)
        return self._spaces[style, march]

    def _gears(self, kind: str, count: int) -> list[Gear]:
        return [Gear(key, self.clip(key)) for key in (ClipKey(kind, at) for at in range(count))]

    def variants(self, name: str, seated: bool) -> int:
        """Of an action; 0 if this character cannot do it."""
        if name == "idle" and seated and self.perform:
            name = "sit"
        if name == "idle":
            only_one = self._counts["stand"] == 1 and name not in self.actions
            return BUILT_IN[name].variants if self.perform and only_one else self._counts["stand"]
        if name in self.actions:
            return len(self.actions[name])
        return BUILT_IN[name].variants if self.perform and name in BUILT_IN else 0

    def action(self, name: str, variant: int, seat: float) -> Reel:
        """For someone who stays in one place. Those who cannot do it are at ease."""
        seat = seat if self.perform else 0.0
        if (name == "sit" and not seat) or not self.variants(name, seat > 0):
            name, variant = "idle", 0
        if name == "idle" and seat:
            name = "sit"
        if name == "idle" and variant < self._counts["stand"]:
            return self.reel(AT_EASE._replace(variant=variant))
        if name not in self.actions:
            return self.reel(ClipKey(name, variant, seat))
        own = self.reel(ClipKey(OWN + name, variant))
        if not seat or name in {"sit", "sit_down", "stand_up"}:
            return own
        sitting = self.action("idle", 0, seat).strands[0]._replace(phase=(0.0, 0.0))
        return own._replace(strands=(sitting, own.strands[0]._replace(bones=self.takes(name))))

    def fade(self, start: Reel, into: Reel, phase: float) -> Reel:
        """From the first pose of one reel to a pose of another."""
        held = [strand._replace(phase=(0.0, 0.0)) for strand in start.strands]
        coming = [strand for strand in into.strands if strand not in held]
        if self.rises(into):  # as in a wave, since between the two poses the feet would sink
            held = [Strand(ClipKey("wave", 0, into.strands[0].clip.height), (0.0, RISEN))]
        strands = (*held, *(strand._replace(phase=(phase, phase), weight=(0.0, 1.0)) for strand in coming))
        return Reel(strands, 0.5, loops=False)

    def rises(self, reel: Reel) -> bool:
        """Whether it is a loop for which someone gets up from their seat."""
        key = reel.strands[0].clip
        if not (reel.loops and key.height):
            return False
        hips = [
            self.clip(each).pose[0, self.humanoid["hips"], 2, 3]
            for each in (key, ClipKey("sit", 0, key.height))
        ]
        return bool(hips[0] > hips[1] + 0.1 * self.height)

    def layer(self, name: str, variant: int) -> Strand | None:
        """An action as it is played over a gait, if it can be."""
        if not (self.variants(name, False) and self.takes(name) and self.humanoid):
            return None
        return Strand(ClipKey(OWN * (name in self.actions) + name, variant), bones=self.takes(name))

    def takes(self, name: str) -> tuple[str, ...]:
        """The bones that an action takes over when it is layered."""
        return BUILT_IN[name].bones if name in BUILT_IN else ("chest", *UPPER_BODY)

    def reel(self, key: ClipKey, strides: int = 0) -> Reel:
        return Reel((Strand(key),), self.clip(key).seconds, self.loops(key), strides)

    def loops(self, key: ClipKey) -> bool:
        return key.kind not in BUILT_IN or BUILT_IN[key.kind].loops

    def clip(self, key: ClipKey) -> Clip:
        if key not in self._clips:
            assert self.perform, "only a humanoid is asked for built-in clips"
            if key.kind in MAKERS:
                self._clips[key] = self.perform(partial(MAKERS[key.kind], key))
            else:
                clip = self.perform(lambda frame: action_clip(frame, key.kind, key.variant, key.height))
                self._clips[key] = _in_place(clip, key.kind)
        return self._clips[key]

    def local(self, key: ClipKey) -> Floats:
        """A clip's local poses from its start to its end, so that a loop's first comes again."""
        if key not in self._locals:
            local = self._pose(key)
            closing = mix(local[-1:], local[:1], 1.0)
            self._locals[key] = np.concatenate([local, closing]) if self.loops(key) else local
        return self._locals[key]

    @property
    def own_poses(self) -> list[Floats]:
        """Those of all the clips that are not built in."""
        return [self.local(ClipKey(kind, at)) for kind, count in self._counts.items() for at in range(count)]

    def mask(self, bones: Sequence[str]) -> Bools:
        """The own bones for standard ones, with all that hang from them."""
        chosen = np.zeros(len(self.skeleton.names), bool)
        chosen[[self.humanoid[name] for name in bones if name in self.humanoid]] = True
        for bone, parent in enumerate(self.skeleton.parents):
            chosen[bone] |= parent >= 0 and chosen[parent]
        return chosen

    def poses(self, reel: Reel, phases: Floats) -> Floats:
        """Local poses at phases from 0 to 1."""
        pose: Floats = np.empty(0)
        for strand in reel.strands:
            local, (start, end) = self.local(strand.clip), strand.phase
            at = start + (end - start) * phases
            at = (np.mod(at, 1) if self.loops(strand.clip) else at) * (len(local) - 1)
            before = np.minimum(at.astype(np.int64), len(local) - 2)
            own = mix(local[before], local[before + 1], (at - before)[:, None, None])
            weight = (strand.weight[0] + (strand.weight[1] - strand.weight[0]) * eased(phases))[:, None, None]
            if strand.bones:
                weight = weight * self.mask(strand.bones)[:, None]
            pose = mix(pose, own, weight) if len(pose) else own
        return pose

    def with_bone(self, skeleton: Skeleton, at: int, size: Callable[[ClipKey], float]) -> "Repertoire":
        """For a skeleton with one more bone, number `at`, which never moves but may shrink."""

        def pose(key: ClipKey) -> Floats:
            return np.insert(self._pose(key), at, [0, 0, 0, 1, 0, 0, 0, *[size(key)] * 3], axis=1)

        other = copy(self)
        other.skeleton, other._pose, other._locals = skeleton, pose, {}
        other.humanoid = {name: bone + (bone >= at) for name, bone in self.humanoid.items()}
        return other


def prop_of(key: ClipKey) -> str:
    """What is in the hand during a clip, if anything."""
    return action.prop if (action := BUILT_IN.get(key.kind.removeprefix(OWN))) else ""


def _in_place(clip: Clip, name: str) -> Clip:
    """Sitting down and standing up, for a root that moves evenly between the seat and the place before it."""
    if name not in {"sit_down", "stand_up"}:
        return clip
    pose, ahead = clip.pose.copy(), np.linspace(0, STANDS_AT, len(clip.pose))
    pose[..., 1, 3] += (ahead[::-1] if name == "sit_down" else ahead)[:, None]
    return replace(clip, pose=pose)


def _between_steps(skeleton: Skeleton, walk: Clip) -> Clip:
    """For want of an idle: halfway between the two moments at which the feet pass."""
    left, right = resample(skeleton.local(walk.pose), 2)
    return Clip(pose=skeleton.posed(mix(left, right, 0.5)[None]), seconds=1.0)
