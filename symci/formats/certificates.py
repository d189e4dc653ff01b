"""Certificate files: one JSON object a line.

Each is written in the first version that can hold it.
"""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial, singledispatch
from typing import Any, NamedTuple

from symci.analysis import certificates
from symci.analysis.certificates import Bounds, Certificate, CertificateCheck
from symci.analysis.naming import Naming, description, naming
from symci.analysis.results import Threshold
from symci.analysis.thresholds import noise_for_threshold
from symci.base.errors import InputError, option, quoted, suggestion
from symci.base.files import FilePath, decode, located, read_bytes
from symci.base.precision import MAX_DIGITS
from symci.base.rationals import HALF, Real, rational
from symci.base.records import field, json_values, require_version
from symci.codes.graph import Code
from symci.codes.inputs import Input
from symci.engines.blocks.structure import block_tree_of
from symci.formats.noise import differing_noise_field, noise_from_fields
from symci.noise.channel import RATES_BY_QUBIT
from symci.noise.interface import Noise
from symci.readers import channels
from symci.readers.codes.block_records import block_fields, code_from_blocks
from symci.readers.codes.json_codes import code_fields, code_from_fields
from symci.readers.inputs import CodeLike, read_input
from symci.readers.states.records import (
    AnyState,
    is_state_record,
    state_fields,
    state_from_fields,
    state_from_record,
)

FORMAT = "symci-certificate"
VERSION = 4
_BOUND = re.compile(
    r"[+-]?[0-9]{1,100}(\.[0-9]{0,100})?(e[+-]?[0-9]{1,15})?", re.IGNORECASE | re.ASCII
)
# A longer code is written as its blocks.
_MAX_GRAPH_QUBITS = 100
_MAX_BITS = 40 * MAX_DIGITS
_COMMON_KEYS = {"format", "version", "code", "n_system", "channel", "lower", "upper", "enclosures"}
# The ways to state a code, each under the key that marks it.
_CODE_KEYS = {
    "edges": {"n_environment", "edges", "frames"},
    "blocks": {"n_environment", "blocks"},
    "rows": {"frame", "rows", "mixing_weights"},
}
_VERSION_1_KEYS = _COMMON_KEYS | _CODE_KEYS["edges"] | {"probabilities"}
_VERSION_2_KEYS = _VERSION_1_KEYS | {
    "blocks",
    "frame",
    "rows",
    "erasure",
    "rates",
    "bits",
    "sha256",
}
_VERSION_3_KEYS = _VERSION_2_KEYS | {"vary", "at", "mixing_weights"}
_VERSION_4_KEYS = _VERSION_3_KEYS | {"faults", "level"}
_KEYS_BY_VERSION = {1: _VERSION_1_KEYS, 2: _VERSION_2_KEYS, 3: _VERSION_3_KEYS, 4: _VERSION_4_KEYS}


def _stated_name(code: Input, as_blocks: bool) -> str:
    """The input's name, marked as the user's own if a reader could take it for another code's."""
    is_borrowed = naming(code, as_blocks) in (Naming.BORROWED, Naming.TOO_LARGE)
    return "own " + code.name if is_borrowed else code.name


@singledispatch
def _input_fields(code: Input, noise: Noise) -> dict[str, Any]:
    """The fields from which `_input` makes the input again. Each kind registers its own."""
    raise InputError(f"{quoted(code.name)} is {code.kind}, which a certificate cannot hold.")


@_input_fields.register
def _code_fields(code: Code, noise: Noise) -> dict[str, Any]:
    """Its graph, or the blocks of a long code.

    Blocks do not keep the order of the qubits, so they serve only if all have the same noise.
    """
    if code.n > _MAX_GRAPH_QUBITS and noise.shape.is_uniform:
        blocks = block_tree_of(code)
        if blocks:
            return block_fields(_stated_name(code, as_blocks=True), blocks)
    return code_fields(code) | {"code": _stated_name(code, as_blocks=False)}


@_input_fields.register
def _state_fields(state: AnyState, noise: Noise) -> dict[str, Any]:
    return state_fields(state) | {"code": _stated_name(state, as_blocks=False)}


def _input(record: dict[str, Any]) -> Input:
    """The input that a record states, in any of the ways of `_CODE_KEYS`."""
    if "rows" in record:
        return state_from_fields(record)
    if "blocks" in record:
        return code_from_blocks(record)
    code = code_from_fields(record)
    if len(record["edges"]) != len(code.edges):
        raise InputError("It lists an edge twice.")
    return code


def _checksum(record: dict[str, Any]) -> str:
    """The SHA-256 of all other fields, in the order of their keys."""
    content = {key: value for key, value in record.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _record(stated: Certificate) -> dict[str, Any]:
    """The JSON object of a certificate, in the first version that can hold it."""
    record = {
        "format": FORMAT,
        "version": 1,
        **_input_fields(stated.code, stated.channel),
        **stated.channel.definition(),
        "lower": f"{stated.lower:f}",
        "upper": None if stated.upper is None else f"{stated.upper:f}",
    }
    record["enclosures"] = {
        end: [f"{bound:e}" for bound in bounds] for end, bounds in stated.enclosures.items()
    }
    if set(record) == _VERSION_1_KEYS and stated.bits is None:
        return record
    # In version 2, a state has finitely many qubits, and one Pauli channel on all of them.
    is_plain = stated.code.n is not None and stated.channel.shape.is_plain
    versions = (2, 3, 4) if "rows" not in record or is_plain else (3, 4)
    version = next(each for each in versions if set(record) <= _KEYS_BY_VERSION[each])
    record |= {"version": version, "bits": stated.bits}
    return record | {"sha256": _checksum(record)}


def certificate(
    result: Threshold | CodeLike, channel: str | Noise | None = None, *, at: Real | None = None
) -> str:
    """Write down a proof, so that anyone can check it with `symci.verify_certificates`.

    Args:
        result: A certified `Threshold`; or, with `at`, a code.
        channel: With `at`, the family of noise, depolarizing unless given.
        at: State only that the code's value is positive at this level, which is all that a
            capacity bound needs.

    Returns:
        One line of JSON.

    Raises:
        InputError: The threshold is not certified, or the value is not positive.

    Example:
        >>> import json
        >>> json.loads(certificate("1-in-5", at="0.19"))["enclosures"]
        {'lower': ['7.77345104e-4', '7.77345105e-4']}
    """
    if isinstance(result, Threshold) and at is None and channel is None:
        stated = certificates.of_threshold(result)
    elif not isinstance(result, Threshold) and at is not None:
        code = read_input(result)
        family = noise_for_threshold(code, channels.channel_if_given(channel))
        stated = certificates.of_level(code, family, at)
    else:
        raise InputError(
            f"A certificate is of a threshold, or of a code and a level {option('--at')}."
        )
    return json.dumps(_record(stated)) + "\n"


def _endpoint(record: dict[str, Any], end: str) -> Decimal:
    text = field(record, end, str)
    if not 0 <= rational(text) <= HALF or "/" in text:
        raise InputError(f"Its endpoint {quoted(text)} is not a decimal between 0 and 0.5.")
    return Decimal(text)


def _bounds(record: dict[str, Any], end: str) -> Bounds:
    """The enclosure of the coherent information at the endpoint "lower" or "upper"."""
    texts = field(field(record, "enclosures", dict), end, list)
    if len(texts) != 2 or not all(_BOUND.fullmatch(str(text)) for text in texts):
        raise InputError(f"Its enclosure at {end} is not two decimals.")
    return Decimal(str(texts[0])), Decimal(str(texts[1]))


def _require_one_code(record: dict[str, Any]) -> None:
    """Refuse a record that mixes the keys of two ways to state a code."""
    forms = [key for key in _CODE_KEYS if key in record]
    if len(forms) > 1:
        raise InputError("It states its code in more than one way.")
    for form in forms:
        foreign_keys = set().union(*_CODE_KEYS.values()) - _CODE_KEYS[form]
        for key in record:
            if key in foreign_keys:
                raise InputError(f"Its field {key!r} does not go with {form!r}.")


def _require_one_noise(record: dict[str, Any]) -> None:
    """Refuse a record that has error rates by qubit beside other noise, or beside blocks."""
    if "faults" in record and "blocks" in record:
        raise InputError("Faults go with a graph or a state, since blocks do not number qubits.")
    if "rates" not in record:
        return
    if {"blocks", "erasure", "probabilities"} & set(record):
        raise InputError("Rates by qubit go with a graph or a state, and with no other noise.")
    if record.get("channel", RATES_BY_QUBIT) != RATES_BY_QUBIT:
        raise InputError(
            f"It has both 'rates' and the 'channel' {quoted(record['channel'])}; it can state one."
        )


def _require_known_keys(record: dict[str, Any], version: int) -> None:
    """Refuse any other key, since it might be meant to change the statement that is checked."""
    for key in record:
        if key not in _KEYS_BY_VERSION[VERSION]:
            hint = suggestion(key, sorted(_KEYS_BY_VERSION[VERSION]))
            raise InputError(f"A certificate has no key {quoted(key)}.{hint}")
        if key not in _KEYS_BY_VERSION[version]:
            raise InputError(f"Its field {key!r} does not belong to version {version}.")


def _stated(record: dict[str, Any], version: int) -> Certificate:
    """What a record states. Nothing is proved here."""
    _require_known_keys(record, version)
    _require_one_code(record)
    _require_one_noise(record)
    code = _input(record)
    if code.n is None and version < 3:
        raise InputError(f"Infinitely many qubits do not belong to version {version}.")

    # From version 2 on, a record may state only that the value is positive at `lower`.
    positive_only = version > 1 and record.get("upper") is None
    end_names = ["lower"] if positive_only else ["lower", "upper"]
    ends = {end: _endpoint(record, end) for end in end_names}

    bits = None
    if positive_only or record.get("bits") is not None:
        bits = field(record, "bits", int)
        if not 0 < bits <= _MAX_BITS:
            raise InputError(f"Its bits must be between 1 and {_MAX_BITS:,}.")

    for key in field(record, "enclosures", dict):
        if key not in ends:
            raise InputError(f"It has an enclosure at {quoted(key)}, and no such endpoint.")
    enclosures = {end: _bounds(record, end) for end in ends}
    noise = noise_from_fields(record).on_qubits(code.n)
    if code.n is not None:
        noise.shape.require_qubits(code.n, stored=True)
    code.require_noise(noise.shape)
    return Certificate(code, noise, ends["lower"], ends.get("upper"), enclosures, bits)


def _mismatches(record: dict[str, Any], stated: Certificate, named: Naming) -> Iterator[str]:
    """Each way in which the record disagrees with its checksum, or with the names that it uses."""
    name = quoted(stated.code.name)
    if record["version"] > 1 and field(record, "sha256", str) != _checksum(record):
        yield "it was changed after it was written"
    if named == Naming.BORROWED:
        yield f"the graph is not that of {name}"
    if named == Naming.TOO_LARGE:
        yield f"the graph cannot be compared with {name}, which is too large to make"
    key = differing_noise_field(record, stated.channel)
    if key:
        yield f"the {key} are not those of {quoted(stated.channel.name)}"


class Statement(NamedTuple):
    """What one record of a file states, in words, and the work of checking it."""

    words: str
    check: Callable[[], CertificateCheck]


def _words(code: Input, name_checked: bool, family: Noise, *levels: Decimal | None) -> str:
    places = " and ".join(f"{level:f}" for level in levels if level is not None)
    return f"{description(code, name_checked)} under {family.title}, at {places}"


def _of_certificate(record: dict[str, Any]) -> Statement:
    stated = _stated(record, require_version(record, VERSION))
    named = naming(stated.code, "blocks" in record)
    name_checked = named == Naming.CHECKED
    mismatches = tuple(_mismatches(record, stated, named))

    def check() -> CertificateCheck:
        return replace(certificates.check(stated, mismatches), name_checked=name_checked)

    words = _words(stated.code, name_checked, stated.channel, stated.lower, stated.upper)
    return Statement(words, check)


def _of_state(record: dict[str, Any], name: str) -> Statement:
    """A published state says in its own file at which level it is positive."""
    state = state_from_record(record, name)
    if not state.stated:
        advice = option("give --claim X", "use symci.verify")
        raise InputError(
            f"It is a symmetric state that names no level. To check its threshold, {advice}."
        )
    family = channels.channel(state.stated.channel)
    level = certificates.decimal_level(state.stated.x)
    check = partial(certificates.check_level, state, family, level)
    return Statement(_words(state, False, family, level), check)


def _statement(record: Any, name: str) -> Statement:
    if isinstance(record, dict) and record.get("format") == FORMAT:
        return _of_certificate(record)
    if is_state_record(record):
        return _of_state(record, name)
    advice = option("give a code and --claim", "use symci.verify")
    raise InputError(f"Its format is not {FORMAT!r}. To check a printed threshold, {advice}.")


def read_statements(path: FilePath) -> list[Statement]:
    """All of a file is read before any of it is proved, so a malformed line is refused at once."""
    with located(f"Certificate {quoted(path)}"):
        records = list(json_values(decode(read_bytes(path)))) or [(1, None)]
        statements = []
        for line, record in records:
            with located(f"Line {line}" if len(records) > 1 else ""):
                statements.append(_statement(record, os.fspath(path)))
        return statements


def verify_certificates(path: FilePath) -> list[CertificateCheck]:
    """Prove each certificate in a file again, from its code, noise and levels alone.

    Args:
        path: A file of lines from `symci.certificate`, or a published state that names its channel
            and level.

    Returns:
        One check for each certificate.

    Raises:
        InputError: The file is not made of certificates.
        LimitError: A proof is past `symci.limits`.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "proof.json")
        ...     _ = path.write_text(certificate("1-in-5", at="0.19"))
        ...     [check.holds for check in verify_certificates(path)]
        [True]
    """
    return [statement.check() for statement in read_statements(path)]
