"""Time each case in a fresh process and print a Markdown table. Arguments select the cases whose titles hold them."""

import os
import sys
import tempfile
import time

import psutil
from cases import CASES, RANDOM_GRAPH, Case

ORBIT_SECONDS = 120
_TIMED = """
import time, numpy as np, symci
{setup}
start = time.perf_counter()
try:
    with symci.limits(seconds={limit}):
        {work}
except symci.LimitError:
    print("nan")
else:
    print(time.perf_counter() - start)
"""


def _resident_bytes(process: psutil.Process) -> int:
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.NoSuchProcess:
        return 0


def measure(work: str | list[str], limit: float = 600) -> tuple[float, float]:
    """Seconds (nan if refused), and peak gigabytes: the process's own, or the sampled sum with its workers."""
    if isinstance(work, str):
        arguments = ["-c", _TIMED.format(setup=RANDOM_GRAPH, work=work, limit=limit)]
    else:
        arguments = ["-m", "symci", *work]
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as printed:
        process = psutil.Popen([sys.executable, *arguments], stdout=printed)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            peak = max(peak, _resident_bytes(process))
            time.sleep(0.05)
        elapsed = time.perf_counter() - start
        if ended[1]:
            sys.exit(f"Failed: {work}")
        printed.seek(0)
        peak = max(peak, ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024))
        return float(printed.read()) if isinstance(work, str) else elapsed, peak / 1e9


def report(case: Case) -> bool:
    seconds, gigabytes = measure(case.work)
    held = seconds <= case.seconds and gigabytes <= (case.gigabytes or gigabytes)
    orbit = ""
    if case.orbit:
        orbit_seconds, _ = measure(case.orbit, ORBIT_SECONDS)
        orbit = f"{orbit_seconds:.3g} s" if orbit_seconds >= 0 else "not run"
    target = (
        f"{case.seconds:g} s" + (f", {case.gigabytes:g} GB" if case.gigabytes else "") + ("" if held else " MISSED")
    )
    print(
        f"| `{case.title}` | {seconds:.3g} s, {gigabytes:.2f} GB | {target} | {orbit} | {case.coffeecode} |", flush=True
    )
    return held


if __name__ == "__main__":
    print("| work | measured | target | orbit engine | CoffeeCode |\n| --- | --- | --- | --- | --- |")
    results = [report(case) for case in CASES if any(word in case.title for word in sys.argv[1:] or [""])]
    sys.exit(not all(results))
