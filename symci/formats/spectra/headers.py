"""What a spectrum file says before its tables, and how that is read back."""

import math
import re
from pathlib import PurePosixPath
from typing import Any

from symci.base.errors import InputError, option
from symci.base.rationals import integer_text
from symci.base.records import field
from symci.codes.experiments import Experiment
from symci.codes.graph import Code, from_adjacency, is_plain, with_frames
from symci.engines.spectra.polynomials import ENUMERATOR, EXPANDED, FORMS
from symci.engines.spectra.spectrum import Spectrum
from symci.engines.spectra.variables import Product
from symci.formats.noise import spectrum_noise_fields
from symci.formats.spectra.circuits import circuit_fields
from symci.noise.channel import Channel
from symci.readers.channels import PauliFamily
from symci.readers.codes.json_codes import code_fields
from symci.readers.names import named_code

FORMAT = "symci-spectrum"
VERSION = 3
_VERSION_2_KEYS = ("erasure", "rates", "form", "ratios", "prefactor")
_VERSION_3_KEYS = ("faults", "level")
# They follow from the rest of a file, or say in a second way what it says.
_DERIVED_KEYS = (
    "version",
    "channel",
    "probabilities",
    "variables",
    "denominator",
    "conventions",
    *_VERSION_2_KEYS,
    *_VERSION_3_KEYS,
)

ERASURE_CONVENTION = (
    "an erased qubit becomes maximally mixed, and the flags of erasure are part of the system"
)
HERALD_CONVENTION = "the heralds of the noise are part of the system"


_VALUE = "in bits: the entropy of the mu eigenvalues less that of the lambda eigenvalues"
_TERMS = "[coefficient, exponents of the variables]"
_LEVEL = "the x at which the noise is as it was written"
_OF_A_CIRCUIT = {
    "faults": (
        "each strikes independently, and flips these observables L and detectors D with this "
        "probability, as coefficients in x"
    ),
    "level": _LEVEL,
    "terms": _TERMS,
    "lambda": (
        "multiplicity patterns of detectors and observables, "
        "each with the probability lambda(x) / denominator"
    ),
    "mu": (
        "multiplicity eigenvalues, each mu(x) / denominator / 2^logical_qubits; "
        "a pattern of detectors gives 2^logical_qubits equal ones, which sum to its probability"
    ),
    "mu_pre": "a circuit has none",
    "coherent_information": _VALUE,
}


def _conventions(spectrum: Spectrum) -> dict[str, str]:
    """The sentences by which a file explains itself.

    They are under the checksum, so not a letter of them may change. They call the reference the
    environment, as arXiv:1910.00471 does.
    """
    if isinstance(spectrum.code, Experiment):
        return _OF_A_CIRCUIT
    channel = spectrum.channel
    sentences = {
        "noise": (
            "(p0, p1, p2, p3) = (pI, pX, pY, pZ) on each system qubit; "
            "q1, q2, q3 = p1/p0, p2/p0, p3/p0"
        )
    }
    if channel and _version(spectrum) > 1:
        sentences["noise"] = (
            "probabilities holds pI, pX, pY, pZ of a qubit that is not erased, as coefficients in x"
        )
    if channel and "rates" in channel.definition():
        sentences["noise"] += ", for each distinct row of rates in turn"
        sentences["rates"] = (
            "pX, pY, pZ, erasure of each qubit; "
            "x scales the Pauli rates so that their mean total is x"
        )
    if _version(spectrum) == 3:
        sentences["noise"] = (
            "each list of qubits in faults independently suffers one of the Pauli errors there, "
            "whose probabilities are coefficients in x"
        )
        sentences["level"] = _LEVEL
    if spectrum.ring.has_erasure:
        sentences["erasure"] = ERASURE_CONVENTION
    if spectrum.ring.has_heralds:
        sentences["heralds"] = HERALD_CONVENTION

    if spectrum.form == ENUMERATOR:
        scale = "prefactor * {}(variables)"
        sentences["ratios"] = (
            "each variable, like prefactor, is a product of [coefficients in x, power]"
        )
    elif channel:
        scale = "{}(x) / denominator"
    else:
        scale = "p0^n_system * {}(q1, q2, q3)"
    lam, mu, mu_pre = map(scale.format, ("lambda", "mu", "mu_pre"))
    return sentences | {
        "terms": _TERMS,
        "lambda": f"multiplicity eigenvalues of system and environment, each {lam}",
        "mu": f"multiplicity eigenvalues of the system, each {mu} / 2^n_environment",
        "mu_pre": f"multiplicity eigenvalues of the noisy graph state of the system, each {mu_pre}",
        "coherent_information": _VALUE,
    }


def _version(spectrum: Spectrum) -> int:
    """The first version of the format that can hold the spectrum."""
    if spectrum.channel and not isinstance(spectrum.channel, Channel):
        return 3
    is_plain_noise = spectrum.channel is None or spectrum.channel.shape.is_plain
    return 1 if is_plain_noise and spectrum.form == EXPANDED else 2


def _product(product: Product) -> list[list[Any]]:
    return [[list(map(integer_text, coefficients)), power] for coefficients, power in product]


def _form_fields(spectrum: Spectrum) -> dict[str, Any]:
    """The form, which version 1 leaves out, and what the variables of an enumerator stand for."""
    if spectrum.channel is None or _version(spectrum) == 1:
        return {}
    if spectrum.form != ENUMERATOR:
        return {"form": spectrum.form, "ratios": None, "prefactor": None}
    variables = spectrum.ring.variables
    return {
        "form": spectrum.form,
        "ratios": list(map(_product, variables.ratios)),
        "prefactor": _product(variables.prefactor(spectrum.ring.n)),
    }


def _input_fields(spectrum: Spectrum) -> dict[str, Any]:
    """The code and its noise, or the circuit."""
    if isinstance(spectrum.code, Experiment):
        return circuit_fields(spectrum.code)
    assert spectrum.channel is None or isinstance(spectrum.channel, PauliFamily)
    return code_fields(spectrum.code) | spectrum_noise_fields(spectrum.channel, _version(spectrum))


def own_header(spectrum: Spectrum) -> dict[str, Any]:
    """All that symci's format holds before the tables, in order (docs/formulas.md)."""
    return {
        "format": FORMAT,
        "version": _version(spectrum),
        **_input_fields(spectrum),
        **_form_fields(spectrum),
        "variables": list(spectrum.variables),
        "denominator": integer_text(spectrum.denominator),
        "by": spectrum.by,
        "conventions": _conventions(spectrum),
    }


def agrees(header: dict[str, Any], spectrum: Spectrum) -> bool:
    """Whether the header is the one that the spectrum read from it would get."""
    expected = own_header(spectrum)
    return all(header.get(key) == expected.get(key) for key in _DERIVED_KEYS)


def form_from(header: dict[str, Any]) -> str:
    """Whether the polynomials are expanded, or are weight enumerators."""
    if header["version"] == 1:
        return EXPANDED
    form = field(header, "form", str)
    if form not in FORMS:
        raise InputError("Its form is neither expanded nor enumerator.")
    return form


def coffeecode_header(spectrum: Spectrum) -> dict[str, Any]:
    """The graph under CoffeeCode's keys, with the frames if the graph alone is not the code."""
    code = spectrum.code
    if isinstance(code, Experiment):
        raise InputError("CoffeeCode's format holds a graph, and so no circuit; use symci's JSON.")
    if spectrum.channel:
        flags = option("--channel, --erasure and --noise", "channel, erasure and noise")
        raise InputError(f"CoffeeCode's format holds polynomials in q1, q2, q3; leave out {flags}.")
    header = {"k_sys": code.n, "k_env": code.n_reference, "adjacency": code.adjacency.tolist()}
    return header | ({} if is_plain(code.frames) else {"frames": code.frames})


def coffeecode_graph(header: dict[str, Any], name: str, n_system: int) -> Code:
    """The code of a file of CoffeeCode's.

    It is taken from the header, or else from the file's name, which is a flattened adjacency
    matrix or the name of a code.
    """
    stem = PurePosixPath(name).name.split(".")[0]
    size = math.isqrt(len(stem))
    if "adjacency" in header:
        matrix = field(header, "adjacency", list)
    elif re.fullmatch("[01]{4,}", stem) and size**2 == len(stem):
        matrix = [list(map(int, stem[start : start + size])) for start in range(0, len(stem), size)]
    else:
        named = named_code(stem)
        if named:
            return named
        how = option("`symci polys FILE --graph CODE`", "the argument code")
        raise InputError(f"It does not hold its graph; give it with {how}.")
    graph = from_adjacency(matrix, len(matrix) - n_system, name)
    return with_frames(graph, field(header, "frames", list)) if "frames" in header else graph
