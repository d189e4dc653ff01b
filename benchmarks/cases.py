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


def command(line: str, seconds: float, gigabytes: float | None = None, orbit: str | None = None) -> Case:
    return Case(line, line.split(), seconds, gigabytes, orbit and f"symci.spectrum({orbit!r}, engine='orbit')")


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
]
