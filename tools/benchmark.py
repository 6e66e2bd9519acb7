"""Run Passerby and its peers side by side, and print the ratios as Markdown tables."""

import argparse
import os
import platform
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).resolve().parent / "benchmarks"
SUPPORT = {"measuring", "rvo"}


def main() -> int:
    known = sorted({path.stem for path in FOLDER.glob("*.py")} - SUPPORT)
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("topics", nargs="*", help=f"any of {', '.join(known)}; all of them by default")
    topics = parser.parse_args().topics or known
    if unknown := sorted(set(topics) - set(known)):
        parser.error(f"there is no benchmark {unknown[0]}. Choose from: {', '.join(known)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    # Idle BLAS threads spin, which would count as our CPU time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    failed = []
    for topic in topics:
        print(f"\n## {topic}", flush=True)
        if subprocess.run([sys.executable, str(FOLDER / f"{topic}.py")], check=False).returncode:
            failed.append(topic)
    if failed:
        print(f"\nThese did not finish: {', '.join(failed)}.", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
