"""One `straight` attempt among 1,000 walkers, on the GPU against the numpy twin. The target is 3 times."""

from passerby.addon.gpu.backends import start_gpu
from passerby.addon.gpu.startup import device_name
from passerby.addon.gpu.trial import compare
from passerby.core.work import finish


def main() -> None:
    gpu = start_gpu()
    print(f"GPU: {device_name()}")
    for radius in (0.5, 0.3):
        print(*finish(compare(gpu, radius)), sep="\n  ")


if __name__ == "__main__":
    main()
