"""Time each case in a fresh process and print a Markdown table. Arguments select the cases whose titles hold them."""

import os
import subprocess
import sys
import time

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


def measure(work: str | list[str], limit: float = 600) -> tuple[float, float]:
    """Seconds (nan if refused), and the peak gigabytes of the largest process."""
    if isinstance(work, str):
        arguments = ["-c", _TIMED.format(setup=RANDOM_GRAPH, work=work, limit=limit)]
    else:
        arguments = ["-m", "symci", *work]
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE, text=True) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    elapsed = time.perf_counter() - start
    if status:
        sys.exit(f"Failed: {work}")
    gigabytes = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return float(printed) if isinstance(work, str) else elapsed, gigabytes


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
