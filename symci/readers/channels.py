"""Noise, from the arguments that state it: a name, probabilities or a table, and erasure."""

import os
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, overload

from symci.base.errors import InputError, option, quoted
from symci.base.notices import listener
from symci.base.rationals import Real, exact_text, rational
from symci.codes.inputs import Input
from symci.noise.channel import Channel
from symci.noise.erasure import VaryingErasure
from symci.noise.interface import Noise
from symci.noise.points import PointLike, exact_point
from symci.noise.stim_noise import StimNoise
from symci.readers.noise.names import NAMED_CHANNELS, named_channel

# Noise whose level x counts Pauli errors, with any erasure fixed.
PauliFamily = Channel | StimNoise


def erasure_probability(erasure: Real | None) -> Fraction:
    """The exact probability, which is 0 if none is given."""
    probability = rational(0 if erasure is None else erasure)
    if not 0 <= probability <= 1:
        raise InputError(
            f"The probability of erasure must lie between 0 and 1, not {quoted(erasure)}."
        )
    return probability


@overload
def with_erasure(family: Channel, erasure: Real | None) -> Channel: ...
@overload
def with_erasure(family: StimNoise, erasure: Real | None) -> StimNoise: ...
def with_erasure(family: PauliFamily, erasure: Real | None) -> PauliFamily:
    """The family in which each qubit is also lost with this probability, if one is given."""
    if erasure is None:
        return family
    fixed = [family.erasure] if isinstance(family, StimNoise) else family.erasures
    if any(fixed):
        raise InputError(
            f"This noise already has probabilities of erasure; leave out {option('--erasure')}."
        )
    probability = erasure_probability(erasure)
    if isinstance(family, StimNoise):
        return replace(family, erasure=probability)
    return replace(family, erasures=(probability,) * len(fixed))


def fixed_channel(p: PointLike) -> Channel:
    """One Pauli channel, as a family that is the same at every level."""
    point = exact_point(p)
    return Channel(
        ",".join(map(exact_text, point)), tuple((value,) for value in point), level=Fraction(0)
    )


def with_varying_erasure(family: PauliFamily, vary: str | None, at: Real | None) -> VaryingErasure:
    """The family whose level is the erasure, while these Pauli channels stay at the level `at`."""
    varying = option("--vary erasure")
    if vary is None:
        raise InputError(
            f"{option('--at')} fixes the Pauli level, so that nothing would vary. "
            f"Add {varying}, or leave it out."
        )
    if vary != "erasure":
        raise InputError(
            f"Only 'erasure' can vary in place of the Pauli level, not {quoted(vary)}."
        )
    if any(leaf.erased for leaf in family.shape.leaves):
        raise InputError(
            f"This noise has probabilities of erasure of its own, which {varying} would replace."
        )
    # Noise from a file has a level of its own, at which the file stands as it is.
    level = family.level if at is None else at
    if level is None:
        raise InputError(
            f"{varying} needs {option('--at')}, the level at which the Pauli noise stays. "
            "At 0 there is erasure alone."
        )
    family.at(level)  # This refuses a level at which the family is no channel.
    return VaryingErasure(family, rational(level))


@overload
def channel(name: str | Channel | None = None, *, erasure: Real | None = None) -> Channel: ...
@overload
def channel(
    name: str | PauliFamily | None = None,
    *,
    erasure: Real | None = None,
    noise: Any = None,
    duration: str | None = None,
    device_qubits: str | Iterable[int | str] | None = None,
) -> PauliFamily: ...
@overload
def channel(
    name: str | Noise | None = None,
    *,
    erasure: Real | None = None,
    noise: Any = None,
    duration: str | None = None,
    device_qubits: str | Iterable[int | str] | None = None,
    vary: str | None = None,
    at: Real | None = None,
) -> Noise: ...
def channel(
    name: str | Noise | None = None,
    *,
    erasure: Real | None = None,
    noise: Any = None,
    duration: str | None = None,
    device_qubits: str | Iterable[int | str] | None = None,
    vary: str | None = None,
    at: Real | None = None,
) -> Noise:
    """Make a family of noise in x.

    Args:
        name: "depolarizing" (unless given), "two-pauli", "bb84", "bit-flip", "phase-flip",
            "ray:a,b,c", "biased:Z:BIAS" or "poly:pI,pX,pY,pZ".
        erasure: The probability that each qubit is lost, and known to be.
        noise: In place of `name`, rates by qubit: the path of a table, an array with a row (pX, pY,
            pZ) for each qubit, or columns by name, which may include "erasure". x is the mean total
            error rate. Or a calibration with T1 and T2 by qubit: a file, a table, or qiskit's
            backend, target or backend properties. Or correlated noise: a `stim.Circuit` of noise
            instructions, or its file. x is then the largest total probability of an instruction.
        duration: With a calibration, the time that each qubit idles, with its unit, as in "2us".
            The rates are its Pauli twirl, to 20 significant digits. Gate and readout errors are
            not used.
        device_qubits: With `noise`, the qubit of the device for qubit 0, 1 and so on of the code.
        vary: With "erasure", the level is the probability of erasure, and the Pauli noise is fixed.
        at: With `vary`, the x at which the Pauli noise stays. A `noise` stays as it is given
            unless there is one.

    Returns:
        The family, which every function that takes a channel accepts. Polynomials and formulas
        need one in which the Pauli noise varies.

    Raises:
        InputError: The name is unknown, or the probabilities are not those of a channel.

    Example:
        >>> [str(p) for p in channel("ray:1,2,7").at("0.2")]
        ['4/5', '1/50', '1/25', '7/50']
        >>> channel("bb84", vary="erasure", at="0.05")
        <Noise varying erasure with bb84 at 0.05>
    """
    require_table(noise, duration, device_qubits)
    if isinstance(name, Noise) and not isinstance(name, PauliFamily):
        if any(argument is not None for argument in (erasure, noise, vary, at)):
            raise InputError(f"{quoted(name.title)} is complete, and takes no further noise.")
        return name
    if vary is not None and erasure is not None:
        raise InputError(
            f"The erasure cannot both vary and be fixed; give {option('--vary erasure')} or "
            f"{option('--erasure')}."
        )
    family: PauliFamily
    if noise is not None:
        family = _of_noise(name, noise, duration, device_qubits)
    elif isinstance(name, StimNoise):
        family = name
    else:
        family = named_channel("depolarizing" if name is None else name)
    family = with_erasure(family, erasure)
    if vary is None and at is None:
        return family
    return with_varying_erasure(family, vary, at)


def channel_if_given(name: str | Noise | None = None, **options: Any) -> Noise | None:
    """As `channel`, but None if no argument states any noise."""
    if name is None and all(value is None for value in options.values()):
        return None
    return channel(name, **options)


def _note_spared_qubits(family: Noise) -> None:
    """Stim's instructions do not state n, so a file for a smaller code must not pass unnoticed."""
    paulis = family.paulis if isinstance(family, VaryingErasure) else family
    tell = listener.get()
    if tell and isinstance(paulis, StimNoise):
        from symci.readers.circuits.code_noise import spared_qubits

        sentence = spared_qubits(paulis)
        if sentence:
            tell(sentence)


def noise_on(code: Input, stated: Noise | None) -> Noise:
    """The noise that acts on an input: what is stated, or else its own, or else depolarizing.

    Raises:
        InputError: The stated noise cannot act on it.
    """
    if stated is None:
        return code.own_noise or channel()
    family = stated.on_qubits(code.n)
    code.require_noise(family.shape)
    _note_spared_qubits(family)
    return code.own_noise or family


def require_channel(family: Noise, work: str) -> PauliFamily:
    """The family, for work that is written in the level x of a Pauli channel."""
    if not isinstance(family, PauliFamily):
        raise InputError(
            f"{work} is written in the level x of a Pauli channel, with any erasure fixed, "
            f"so it cannot take {quoted(family.title)}."
        )
    return family


def require_table(noise: Any, duration: object, device_qubits: object) -> None:
    """Refuse the options that speak of a table, unless there is one that is yet to be read."""
    if noise is not None and not isinstance(noise, Noise):
        return
    given = {option("--duration"): duration, option("--device-qubits"): device_qubits}
    for flag, value in given.items():
        if value is not None:
            raise InputError(f"{flag} needs a device's calibration, given as {option('--noise')}.")


def _of_noise(
    name: str | PauliFamily | None,
    noise: Any,
    duration: str | None,
    device_qubits: str | Iterable[int | str] | None,
) -> PauliFamily:
    """The family of a table of rates, of a calibration, or of Stim's noise instructions."""
    if isinstance(noise, str) and noise.lower() in NAMED_CHANNELS and not os.path.exists(noise):
        raise InputError(
            f"{quoted(noise)} is a channel, not a table of rates; give it as {option('--channel')}."
        )
    if name is not None:
        raise InputError(f"Give either {option('--channel')} or {option('--noise')}, not both.")
    if isinstance(noise, StimNoise) or (isinstance(noise, Channel) and noise.kinds is not None):
        return noise
    if isinstance(noise, Noise):
        raise InputError(
            f"{quoted(noise.title)} is no table of rates; give it as {option('--channel')}."
        )
    from symci.readers.noise.given import read_noise

    return read_noise(noise, duration, device_qubits)
