"""What the framework costs: overhead, growth with the budget, speed-up, and leaks.

    python benchmarks/framework_cost.py [overhead] [growth] [speed-up] [leak]

Each measurement is a process of its own, timed from its start to its end. Use an idle machine.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

HERE = Path(__file__).parent
DESIGNS = 20_000


def measure(*words: object) -> tuple[float, list[float]]:
    """Return a command's seconds, and the memory (MB) of its processes every tenth of a second."""
    memory = []
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        quiet = subprocess.DEVNULL
        process = psutil.Popen(
            [sys.executable, *map(str, words)], cwd=folder, stdout=quiet, stderr=quiet
        )
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                memory.append(sum(each.memory_info().rss for each in family) / 1e6)
            except psutil.Error:
                pass
            time.sleep(0.1)
        if process.returncode:
            raise SystemExit(f"{words} failed")
        return time.perf_counter() - began, memory


def run(study: object, budget: int, jobs: int = 1) -> tuple[float, list[float]]:
    return measure("-m", "kingpost", "run", study, "--budget", budget, "--jobs", jobs)


def overhead() -> None:
    pairs = [
        (run("ten-bar", DESIGNS)[0], measure(HERE / "plain_ten_bar.py", DESIGNS)[0])
        for _ in range(3)
    ]
    ours, plain = (min(times) for times in zip(*pairs, strict=True))
    print(f"overhead: Kingpost {ours:.1f} s, plain loop {plain:.1f} s, ratio {ours / plain:.2f}")


def growth() -> None:
    (short, _), (long, memory) = run("ten-bar", DESIGNS), run("ten-bar", 10 * DESIGNS)
    print(f"growth: {short:.1f} s, then {long:.1f} s, ratio {long / short:.1f}", end="; ")
    print(f"peak memory {max(memory):.0f} MB")


def speed_up() -> None:
    one, two = (run(HERE / "studies" / "busy.py", 600, jobs)[0] for jobs in (1, 2))
    print(f"speed-up: one job {one:.1f} s, two jobs {two:.1f} s, ratio {one / two:.2f}")


def leak() -> None:
    _, memory = run(HERE / "studies" / "leaking.py", 50_000)
    size = len(memory) // 5
    peaks = [max(memory[part * size : (part + 1) * size]) for part in range(5)]
    print("leak: 5,000 MB leaked; peak MB in each fifth of the run:", *map(round, peaks))


if __name__ == "__main__":
    measurements = {"overhead": overhead, "growth": growth, "speed-up": speed_up, "leak": leak}
    for name in sys.argv[1:] or measurements:
        measurements[name]()
