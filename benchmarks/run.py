"""Time each case in a fresh process and print Markdown tables. Arguments select the cases whose titles hold them."""

import os
import sys
import tempfile
import time

import psutil
from cases import CASES, GROWTH, MIN_SPEEDUP, RANDOM_GRAPH, SCALING, Case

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
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryDirectory() as folder:
        process = psutil.Popen([sys.executable, *arguments], stdout=printed, stderr=printed, cwd=folder)
        while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            peak = max(peak, _resident_bytes(process))
            time.sleep(0.02 if time.perf_counter() - start < 3 else 0.1)
        elapsed = time.perf_counter() - start
        printed.seek(0)
        if ended[1]:
            sys.exit(f"Failed: {work}\n{printed.read()}")
        peak = max(peak, ended[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024))
        return float(printed.read()) if isinstance(work, str) else elapsed, peak / 1e9


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _heading(*cells: str) -> None:
    print()
    _row(*cells)
    _row(*["---"] * len(cells))


def _figures(seconds: float, gigabytes: float) -> str:
    return f"{seconds:.3g} s, {gigabytes:.2f} GB"


def report_case(case: Case) -> bool:
    seconds, gigabytes = measure(case.work)
    held = seconds <= case.seconds and gigabytes <= (case.gigabytes or gigabytes)
    orbit = ""
    if case.orbit:
        orbit_seconds, _ = measure(case.orbit, ORBIT_SECONDS)
        orbit = f"{orbit_seconds:.3g} s" if orbit_seconds >= 0 else "not run"
    target = f"{case.seconds:g} s" + (f", {case.gigabytes:g} GB" if case.gigabytes else "") + " MISSED" * (not held)
    _row(f"`{case.title}`", _figures(seconds, gigabytes), target, orbit, case.coffeecode)
    return held


def report_scaling(line: str) -> bool:
    one, two = (measure([*line.split(), "--workers", workers])[0] for workers in "12")
    held = one / two >= MIN_SPEEDUP
    _row(f"`{line}`", f"{one:.3g} s", f"{two:.3g} s", f"{one / two:.2f}", f"{MIN_SPEEDUP}" + " MISSED" * (not held))
    return held


def report_growth(what: str, line: str, *sizes: int) -> None:
    small, large = (measure(line.format(size).split()) for size in sizes)
    factors = f"{large[0] / small[0]:.1f}, {large[1] / small[1]:.1f}"
    _row(f"`{line.format('N')}`", what, "{} → {}".format(*sizes), _figures(*small), _figures(*large), factors)


def main(words: list[str]) -> bool:
    def wanted(title: str) -> bool:
        return any(word in title for word in words or [""])

    # numba compiles its kernel on the first use after an install, and keeps it.
    measure(["surface", "3-in-3", "--resolution", "512"])
    _heading("work", "measured", "target", "orbit engine", "CoffeeCode")
    held = [report_case(case) for case in CASES if wanted(case.title)]
    _heading("work", "one worker", "two workers", "speed-up", "target")
    held += [report_scaling(line) for line in SCALING if wanted(f"{line} --workers")]
    _heading("work", "ten times the", "N", "before", "after", "factors of time and memory")
    for what, line, *sizes in GROWTH:
        if wanted(f"{line} growth"):
            report_growth(what, line, *sizes)
    return all(held)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
