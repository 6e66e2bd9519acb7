"""One `straight` attempt among 1,000 walkers, on the GPU against the numpy twin. The target is 3 times."""

from passerby.addon.passes.backends import start_gpu
from passerby.addon.passes.trial import compare
from passerby.addon.passes.wake import device_name
from passerby.core.work import finish


def main() -> None:
    gpu = start_gpu()
    print(f"GPU: {device_name()}")
    for radius in (0.5, 0.3):
        print(*finish(compare(gpu, radius)), sep="\n  ")


if __name__ == "__main__":
    main()
