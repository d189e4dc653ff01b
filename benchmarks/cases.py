"""The work that is timed, with its targets for two cores."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """`work` is a symci command line, timed as a whole process, or a Python statement, timed inside one."""

    title: str
    work: str | list[str]
    seconds: float
    gigabytes: float | None = None
    orbit: str | None = None
    coffeecode: str = ""


RANDOM_GRAPH = """
def random_graph(k):
    upper = np.triu(np.random.default_rng(k).integers(0, 2, (k + 1, k + 1)), 1)
    return symci.code(upper + upper.T)
"""


def command(
    line: str, seconds: float, gigabytes: float | None = None, orbit: str | None = None, coffeecode: str = ""
) -> Case:
    orbit = orbit and f"symci.spectrum({orbit!r}, engine='orbit')"
    return Case(line, line.split(), seconds, gigabytes, orbit, coffeecode)


def table(code: str, seconds: float, gigabytes: float | None = None, coffeecode: str = "") -> Case:
    work = f"symci.spectrum({code})"
    return Case(work, work, seconds, gigabytes, f"symci.spectrum({code}, engine='orbit')", coffeecode)


def orbit_engine(code: str, coffeecode: str) -> Case:
    work = f"symci.spectrum({code!r}, engine='orbit')"
    return Case(work, work, 30, coffeecode=coffeecode)


CASES = [
    command("threshold 5-in-5 --digits 30", 1, orbit="5-in-5"),
    command("threshold 5-in-16 --digits 30", 10, orbit="5-in-16"),
    command("threshold 1-in-1000 --digits 30", 10, orbit="1-in-1000"),
    command("threshold 5-in-5 --digits 1000", 10),
    command("threshold 5-in-51 --no-certify", 10, 1),
    command("threshold 5-in-51 --certify --digits 10", 300, 2),
    command("threshold concat(five-qubit,rep-z:5) --certify --digits 30", 10),
    command("threshold concat(steane,rep-z:5) --certify --digits 30", 10),
    command("threshold color:5 --certify --digits 20", 20),
    command("threshold surface:5 --no-certify", 60, 3),
    *(command(f"formula {code}", 2) for code in ("1-in-60", "5-in-5", "T21", "5-in-51")),
    table("'3-in-5'", 0.2, coffeecode="30 s"),
    table("'5-in-5'", 5, 1.5, coffeecode="about 16 h"),
    table("random_graph(13)", 0.9, coffeecode="92 s"),
    table("random_graph(16)", 10, 2),
    orbit_engine("3-in-4", "1.8 s"),
    orbit_engine("1-in-60", "0.37 s"),
    command("surface 1-in-5 --resolution 512 -o s.npz", 2, 1, coffeecode="123 s"),
    command("surface 1-in-5 --resolution 512 -o s.csv", 2, 1, coffeecode="123 s"),
    command("surface 3-in-3 --resolution 512 -o s.npz", 5, 1, coffeecode="about 2 h"),
    command("surface 5-in-5 --resolution 512 -o s.npz", 60, 1),
    command("search --system 5 --all", 20, 1),
    command("search --system 6 --all", 300, 1),
    command("search --system 6 --all --channel ray:1,2,7", 300, 1),
    command("search --system 7 --env-max 1 --all", 180, 1),
    command("search --family trees --max-qubits 21", 300, 1),
]

# Each runs with one worker and with two.
SCALING = ["search --system 6 --all", "search --family trees --max-qubits 21"]
MIN_SPEEDUP = 1.7

# What grows tenfold, the command, and its two arguments.
GROWTH = [
    ("qubits", "threshold 1-in-{} --digits 30", 200, 2000),
    ("qubits", "threshold 5-in-{} --no-certify", 5, 50),
    ("qubits", "formula 5-in-{}", 5, 50),
    ("qubits", "polys 1-in-{} --json -o s.json", 6, 60),
    ("digits", "threshold 5-in-5 --digits {}", 1000, 10000),
    ("rays", "surface 3-in-3 --resolution {} -o s.npz", 1000, 3164),
    ("points", "rates 1-in-2..9 --planes --resolution {} -o s.npz", 128, 407),
    ("codes", "search --family trees --max-qubits {}", 13, 21),
]
