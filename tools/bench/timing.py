"""What the benchmarks share."""

import subprocess
import sys
import time
from pathlib import Path
from typing import Any, Callable

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
BRITAIN = SHARED / "data" / "gb-nrfa"
# The high-water mark that the kernel keeps for a child would include its parent's at the fork.
PEAK = "import re; print(int(re.search(r'VmHWM:\\s+(\\d+)', open('/proc/self/status').read())[1]) * 1024)"


def timed(work: Callable[[], Any], repeats: int = 1) -> float:
    """The least of the repeats, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def apart(code: str) -> tuple[float, int]:
    """The seconds and the peak bytes of a new Python."""
    start = time.perf_counter()
    printed = subprocess.run(
        [sys.executable, "-I", "-c", f"{code}\n{PEAK}"], capture_output=True, text=True, check=True
    ).stdout
    return time.perf_counter() - start, int(printed.split()[-1])


def say(what: str, figure: str, target: str = "") -> None:
    print(f"  {what:<62}{figure}" + (f"   (target: {target})" if target else ""), flush=True)
