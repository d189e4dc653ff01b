"""Error-correcting codes, by their tables."""

from collections.abc import Callable

from timing import Case, Probe, command

HAMMING = ",".join(
    "".join(p if n >> bit & 1 else "I" for n in range(1, 16)) for p in "XZ" for bit in range(4)
)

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


PROBES = [
    _probe("surface:6", "bit-flip", "doubles"),
    _probe("color:5", "depolarizing", "pairs"),
    _probe("color:7", "bb84", "balls"),
    _probe("surface:5", "depolarizing", "doubles", compiled=True),
    _probe("surface:7", "bit-flip", "pairs", compiled=True),
    _probe("surface:3", "depolarizing", "doubles", erasure="0.1"),
    _probe(HAMMING, "depolarizing", "doubles", compiled=True),
]
