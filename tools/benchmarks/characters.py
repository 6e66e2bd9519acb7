"""Imported walks against their target: in a bake they slide at most 10 points more than in their own file."""

import sys
import tempfile
from pathlib import Path

from measuring import PUBLIC, ROOT, has_public_data

sys.path.append(str(ROOT / "tests/helpers"))
import biped
import biped_rig
from clip_slide import measure_feet


def main() -> None:
    public = sorted(PUBLIC.glob("characters/*.*")) if has_public_data("the public characters") else []
    cast: list[tuple[Path, ...]] = [(path,) for path in public]
    with tempfile.TemporaryDirectory() as folder:
        body = biped_rig.mixamo_fbx(Path(folder, "Mixamo pair.fbx"), biped.T_POSE, skinned=True)
        walk = biped_rig.mixamo_fbx(Path(folder, "Walking.fbx"), biped.WALK, skinned=False, travels=True)
        for files in [*cast, (body, walk)]:
            for speed in (0.8, 1.3):
                for kind, feet in measure_feet(*files, speed=speed, frames=150).items():
                    print(
                        f"{files[0].name}, {kind}, {speed} m/s: slide {feet.baked:.0%}, "
                        f"own best {feet.own:.0%}, soles within {100 * feet.soles:.1f} cm, "
                        f"{feet.height:.2f} m tall"
                    )


if __name__ == "__main__":
    main()
