"""Exact polynomials: in memory, to files and back."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
from timing import Case, Probe, command

import symci
from symci.engines.counting import by_blocks as blocks
from symci.engines.counting import by_faults, dense, orbit
from symci.engines.spectra.polynomials import Ring
from symci.formats.spectra import parsing, scanning

# The function below, as one statement for the process that is timed.
_RANDOM_GRAPH = (
    "upper = lambda n: np.triu(np.random.default_rng(n).integers(0, 2, (n + 1, n + 1)), 1); "
    "random_graph = lambda n: upper(n) + upper(n).T; "
)
_ENGINES = {"blocks": blocks, "dense": dense, "orbit": orbit}
_Prepared = tuple[float, Callable[[], object]]


def random_graph(n: int) -> np.ndarray:
    upper = np.triu(np.random.default_rng(n).integers(0, 2, (n + 1, n + 1)), 1)
    return upper + upper.T


def write_graph(folder: Path) -> None:
    np.savetxt(folder / "random-12.txt", random_graph(12), fmt="%d")


def write_spectrum(folder: Path) -> None:
    symci.save(symci.spectrum(random_graph(12)), folder / "random-12.json")


def table(arguments: str, seconds: float, gigabytes: float | None = None) -> Case:
    work = f"symci.spectrum({arguments})"
    return Case(work, _RANDOM_GRAPH + work, seconds, gigabytes)


def exports(
    code: str, seconds: float, coffeecode: str, gigabytes: float | None = None
) -> list[Case]:
    """CoffeeCode's figure is its CPU time, without compiling. Its random graph is another."""
    lines = (f"polys {code} --format {form} -o out.json" for form in ("coffeecode", "json"))
    return [
        command(line, seconds, gigabytes, prepare=write_graph, elsewhere=coffeecode)
        for line in lines
    ]


CASES = [
    *exports("3-in-4", 0.6, "2.0 s"),
    *exports("3-in-5", 0.9, "33.6 s"),
    *exports("random-12.txt", 1.4, "29.3 s"),
    *exports("5-in-5", 15, "about 16 h", 1),
    command("info random-12.json", 4, prepare=write_spectrum),
    command("polys surface:5 --channel depolarizing --json -o out.json", 300, 3),
    table("'3-in-5'", 0.2),
    table("'5-in-5'", 5, 1.5),
    table("random_graph(13)", 0.9),
    table("random_graph(16)", 10, 2),
    table("'3-in-4', engine='orbit'", 30),
    table("'1-in-60', engine='orbit'", 30),
]


def engine_probe(
    engine: str, source: object, channel: str | None = None, by: str = "value"
) -> Probe:
    def prepare() -> _Prepared:
        code = symci.code(source)
        ring = Ring(code.n, symci.channel(channel) if channel else None)
        estimate = _ENGINES[engine].cost(code, ring, by == "orbit")
        return estimate.seconds, lambda: _ENGINES[engine].tables(code, ring, by == "orbit")

    name = source if isinstance(source, str) else f"a random graph, n = {len(source) - 1}"
    return Probe(f"{engine} engine: {name}, {channel or 'any channel'}, by {by}", prepare)


def circuit_probe(task: str, rounds: int) -> Probe:
    def prepare() -> _Prepared:
        import stim

        memory = stim.Circuit.generated(
            task, distance=3, rounds=rounds, after_clifford_depolarization=0.001
        )
        circuit = symci.code(memory)
        assert isinstance(circuit, symci.Experiment)
        ring = Ring.of(circuit, circuit.own_noise)
        estimate = by_faults.cost(circuit, ring)
        return estimate.seconds, lambda: by_faults.tables(circuit, ring)

    return Probe(f"dense engine: {task} over {rounds} rounds", prepare)


def reading_probe(n: int, start: bytes, seconds_per_byte: float) -> Probe:
    """A space at the `start` is enough to send a file to the JSON parser."""

    def prepare() -> _Prepared:
        folder = tempfile.TemporaryDirectory()
        path = Path(folder.name, "spectrum.json")
        symci.save(symci.spectrum(random_graph(n)), path)
        size = path.write_bytes(start + path.read_bytes())
        return size * seconds_per_byte, lambda: (symci.load(path), folder.cleanup())

    return Probe(f"loading the spectrum of a random graph, n = {n}", prepare)


PROBES = [
    engine_probe("blocks", "4-in-5"),
    engine_probe("blocks", "1-in-600", "bb84"),
    engine_probe("dense", random_graph(12), by="orbit"),
    engine_probe("orbit", "3-in-3"),
    engine_probe("dense", random_graph(14)),
    engine_probe("dense", "surface:6", "bit-flip"),
    engine_probe("dense", random_graph(14), "biased:Z:10"),
    circuit_probe("repetition_code:memory", 5),
    reading_probe(12, b"", scanning._EACH_BYTE.seconds),
    reading_probe(9, b" ", parsing._EACH_BYTE.seconds),
]
