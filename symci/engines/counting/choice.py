"""Compute the spectra of a code or a circuit with whichever engine is cheapest."""

from typing import Any

from symci.base.budget import Cost
from symci.base.errors import InputError, option, quoted
from symci.base.rationals import Real
from symci.codes.experiments import Experiment
from symci.codes.graph import Code
from symci.codes.inputs import Input
from symci.engines.counting import by_blocks as blocks
from symci.engines.counting import by_faults, dense, orbit
from symci.engines.spectra.polynomials import EXPANDED, FORMS, INSTEAD, Ring
from symci.engines.spectra.spectrum import Spectrum
from symci.noise.interface import Noise
from symci.readers import channels
from symci.readers.inputs import CodeLike, read_input

_ENGINES = {"blocks": blocks, "dense": dense, "orbit": orbit}


def cheapest_engine(code: Code, ring: Ring, by_orbit: bool) -> tuple[str, Cost]:
    """The name and cost of the quickest engine, of those within the limits if there are any.

    The orbit engine is left out: it visits 4-colourings, and the others at most 2-colourings.
    """
    costs = {name: _ENGINES[name].cost(code, ring, by_orbit) for name in ("blocks", "dense")}
    return min(costs.items(), key=lambda item: (not item[1].affordable, item[1].seconds))


def _affordable_engine(code: Code, ring: Ring, by_orbit: bool, engine: str) -> str:
    """The engine that is asked for, or for "auto" the cheapest. It must be within the limits."""
    instead = INSTEAD if ring.channel else f"{INSTEAD}, or a single {option('--channel')}"
    if engine == "auto":
        engine, cost = cheapest_engine(code, ring, by_orbit)
    else:
        cost = _ENGINES[engine].cost(code, ring, by_orbit)
        instead = f"{option('--engine auto')}, {instead}"
    cost.require(f"The polynomials of {quoted(code.name)} from the {engine} engine", instead)
    return engine


def require_polynomials(source: Input) -> Code | Experiment:
    """The input itself, for a formula or a spectrum."""
    if not isinstance(source, Code | Experiment):
        raise InputError(
            f"{quoted(source.name)} is {source.kind}, whose eigenvalues are no finite list of "
            "polynomials in the noise; this needs a graph or a stabilizer code."
        )
    return source


def _family(code: Code | Experiment, stated: Noise | None) -> Noise | None:
    """The noise in whose level the polynomials are written. None stands for any Pauli channel."""
    if code.own_noise is None:
        if stated is None:
            return None
        channels.require_channel(stated, "A spectrum")
    family = channels.noise_on(code, stated)
    family.require_scaling()
    return family


def _require_choices(by: str, engine: str, form: str) -> None:
    if by not in ("value", "orbit"):
        raise InputError(f"Rows are grouped by 'value' or 'orbit', not {quoted(by)}.")
    if engine not in ("auto", *_ENGINES):
        raise InputError(
            f"Unknown engine {quoted(engine)}. Engines are auto, {', '.join(_ENGINES)}."
        )
    if form not in FORMS:
        raise InputError(
            f"The form of polynomials is 'expanded' or 'enumerator', not {quoted(form)}."
        )


def _require_meaning(ring: Ring, by: str, engine: str, form: str) -> None:
    """Refuse the choices that this noise does not allow."""
    if not ring.is_by_qubit:
        given = [
            option(f"--{name} {value}")
            for name, value in (("by", by), ("engine", engine), ("form", form))
            if value not in ("value", "auto", "dense", EXPANDED)
        ]
        if given:
            raise InputError(
                "Orbits, blocks and enumerators need a code whose qubits suffer only Pauli errors "
                f"and erasure, independently; leave out {' and '.join(given)}."
            )
    elif not ring.shape.is_plain and "orbit" in (by, engine):
        flag = option("--by orbit" if by == "orbit" else "--engine orbit")
        raise InputError(
            f"Orbits need the same Pauli channel on every qubit, and no erasure; leave out {flag}."
        )


def spectrum(
    code: CodeLike,
    channel: str | Noise | None = None,
    *,
    by: str = "value",
    engine: str = "auto",
    form: str = EXPANDED,
    erasure: Real | None = None,
    noise: Any = None,
) -> Spectrum:
    """Compute the eigenvalues of a code's output as exact polynomials.

    Args:
        code: Anything that `symci.code` takes, but for a symmetric state or a detector error
            model. A circuit has its own noise, which is scaled to the level x.
        channel: A family of noise. With none, the polynomials are in q1, q2, q3 = pX/pI, pY/pI,
            pZ/pI.
        by: "value" for a row for each distinct polynomial, "orbit" for one for each orbit of the
            automorphism group.
        engine: "auto", "blocks", "dense" or "orbit". All give the same rows in the same order.
        form: How a family's polynomials are written: "expanded" in x, or as an "enumerator" that
            counts errors, in the ratios of the distinct probabilities to that of no error.
        erasure: The probability that each qubit is lost, and known to be. The family is
            depolarizing unless one is given.
        noise: Error rates by qubit or Stim's noise, in place of `channel`; see `symci.channel`.

    Returns:
        The tables λ, μ and `mu_pre`.

    Raises:
        InputError: An argument is malformed, or has no meaning under this noise. Orbits need one
            Pauli channel on all qubits; blocks and enumerators need independent qubits.
        LimitError: The work would pass the limits.

    Example:
        >>> table = spectrum("single", "depolarizing")
        >>> [(row.multiplicity, row.polynomial) for row in table.lam]
        [(1, -3*x + 3), (3, x)]
        >>> table = spectrum("single", erasure="0.1", form="enumerator")
        >>> [(row.multiplicity, row.polynomial) for row in table.lam]
        [(1, 1), (4, qe), (3, q)]
    """
    code = require_polynomials(read_input(code))
    family = _family(code, channels.channel_if_given(channel, erasure=erasure, noise=noise))
    _require_choices(by, engine, form)
    form = form if family else EXPANDED
    ring = Ring.of(code, family, form)
    _require_meaning(ring, by, engine, form)
    if isinstance(code, Code) and ring.is_by_qubit:
        engine = _affordable_engine(code, ring, by == "orbit", engine)
        lam, mu, mu_pre = _ENGINES[engine].tables(code, ring, by == "orbit")
    else:
        engine = "dense"
        work = f"The spectrum of {quoted(code.name)}"
        by_faults.cost(code, ring).require(work, by_faults.INSTEAD)
        lam, mu, mu_pre = by_faults.tables(code, ring)
    return Spectrum(code, family, by, engine, ring.denominator, lam, mu, mu_pre, form)
