"""Error-correcting codes and circuits, by their tables."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from timing import Case, Probe, command

HAMMING = ",".join(
    "".join(p if n >> bit & 1 else "I" for n in range(1, 16)) for p in "XZ" for bit in range(4)
)

# What a table of 2^25 entries takes as a product in the Fourier basis: no proof, and it cancels.
# The lines are indented as `timing` needs them.
WALSH_HADAMARD = """table = np.ones(2**25)
        for bit in 2 * list(range(25)):
            even, odd = table.reshape(-1, 2, 2**bit).swapaxes(0, 1)
            even[:], odd[:] = even + odd, even - odd"""


def _memory(task: str, distance: int, p: float) -> Any:
    """Stim's circuit with as many rounds as its distance, and all four kinds of noise at p."""
    import stim

    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=distance,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )


def _neighbours(side: int) -> str:
    """Depolarizing noise on each qubit of a square grid, and on each pair of neighbours."""
    qubits = range(side**2)
    pairs = [(q, q + 1) for q in qubits if (q + 1) % side] + [(q, q + side) for q in qubits[:-side]]
    lines = [f"DEPOLARIZE1(0.01) {q}" for q in qubits]
    lines += [f"DEPOLARIZE2(0.01) {q} {r}" for q, r in pairs]
    return "\n".join(lines)


def _stim_files(folder: Path) -> None:
    _memory("surface_code:rotated_memory_z", 3, 0.005).to_file(folder / "surface-3.stim")
    for distance in (3, 5):
        circuit = _memory("repetition_code:memory", distance, 0.005)
        circuit.to_file(folder / f"repetition-{distance}.stim")
    (folder / "neighbours.stim").write_text(_neighbours(5))


def _beside_transforms(line: str, seconds: float) -> Case:
    baseline = ("two Walsh–Hadamard transforms of 2^25 doubles", WALSH_HADAMARD)
    return command(line, seconds, 3, prepare=_stim_files, beside=baseline)


CASES = [
    command("ci surface:7 --channel bit-flip --at 0.1 --certify --digits 10", 10, 3),
    command("crossing surface:5 surface:7 --channel bit-flip --certify --digits 8", 60, 3),
    command("threshold color:7 --channel bb84 --certify", 3, 3),
    command("threshold surface:5 --certify --digits 10", 30, 3),
    Case(
        "ci of the [[15,7,3]] Hamming code, 10 digits",
        ["ci", HAMMING, "--at=0.1", "--certify", "--digits=10"],
        2,
        3,
    ),
    _beside_transforms("ci surface-3.stim --certify --digits 10", 4),
    _beside_transforms("failure surface-3.stim --certify --digits 10", 4),
    _beside_transforms("crossing repetition-3.stim repetition-5.stim --certify --digits 7", 60),
    _beside_transforms("threshold surface:5 --noise neighbours.stim --certify", 60),
    _beside_transforms("failure surface:7 --channel bit-flip --at 0.001 --certify --digits 10", 5),
]


def _walk(
    code: str, channel: str, numbers: str, compiled: bool, erasure: str | None
) -> tuple[float, Callable]:
    """The estimated seconds of one walk through the code's first part, and that walk."""
    import symci
    from symci.base.precision import working_precision
    from symci.evaluators.tables import arithmetic, costs, kernels, ordering, problems, trellis
    from symci.evaluators.tables.walk import TrellisWalk

    family = symci.channel(channel, erasure=erasure)
    part = problems.table_of(symci.code(code), family.shape).parts[0]
    walk = TrellisWalk(trellis.trellis_of(ordering.in_sweep_order(part), float("inf")))
    in_numpy = getattr(arithmetic, numbers.upper())
    chosen = kernels.compiled_form(in_numpy) if compiled else in_numpy

    def work() -> object:
        with working_precision(128):
            return walk.entropy_sums(chosen, family.at("0.1"))

    work()
    if numbers == "balls":
        return costs.ball_walk_cost(walk.counts, 128).seconds, work
    return costs.float_walk_cost(walk.counts, in_numpy, compiled).seconds, work


def _probe(
    code: str, channel: str, numbers: str, *, compiled: bool = False, erasure: str | None = None
) -> Probe:
    words = ["Hamming" if code == HAMMING else code, channel, f"in {numbers}"]
    if erasure:
        words.append("with erasure")
    if compiled:
        words.append("compiled")
    return Probe(", ".join(words), lambda: _walk(code, channel, numbers, compiled, erasure))


def _failure(code: Any, noise: str | None, bits: int) -> tuple[float, Callable]:
    """The estimated seconds of one failure probability at x = 0.01, and that work."""
    import stim

    import symci
    from symci.evaluators.interface import Problem
    from symci.evaluators.tables import failure_offers

    code = symci.code(code)
    family = code.own_noise or symci.channel(noise=stim.Circuit(noise))
    # In a sweep the loops are compiled at once, and their loading is no part of the cost.
    (evaluator,) = failure_offers(Problem(code, family.shape, sweep=True))

    def work() -> object:
        return evaluator.enclose(family.at("0.01"), bits)

    work()
    return evaluator.enclosure_cost(bits).seconds, work


PROBES = [
    _probe("surface:6", "bit-flip", "doubles"),
    _probe("color:5", "depolarizing", "pairs"),
    _probe("color:7", "bb84", "balls"),
    _probe("surface:5", "depolarizing", "doubles", compiled=True),
    _probe("surface:7", "bit-flip", "pairs", compiled=True),
    _probe("surface:3", "depolarizing", "doubles", erasure="0.1"),
    _probe(HAMMING, "depolarizing", "doubles", compiled=True),
    Probe(
        "failure of the distance-3 memory, in doubles",
        lambda: _failure(_memory("surface_code:rotated_memory_z", 3, 0.005), None, 40),
    ),
    Probe(
        "failure of surface:5 under pairs, in doubles",
        lambda: _failure("surface:5", _neighbours(5), 40),
    ),
    Probe(
        "failure of surface:4 under pairs, in balls",
        lambda: _failure("surface:4", _neighbours(4), 128),
    ),
]
