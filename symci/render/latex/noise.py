"""Noise as a paper states it: its name in a heading, and all of its numbers in a caption."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Context
from fractions import Fraction
from textwrap import wrap
from typing import Any

from symci.base.rationals import exact_text, rational
from symci.noise.channel import RATES_BY_QUBIT
from symci.noise.faults import HERALDED
from symci.noise.interface import Noise
from symci.noise.own_noise import OwnNoise
from symci.render.latex.tables import Cell, Digits, Polynomial, Section, Table, Words
from symci.render.latex.tex import escape, inline, listed, ranges
from symci.render.latex.widths import math_width

_NUMBER = "[0-9./e-]+"
# Each name, and its words with {0}, {1} and {2} for the groups of the pattern.
_NAMES = {
    RATES_BY_QUBIT: "error rates by qubit",
    "bb84": "BB84",
    "two-pauli": "two-Pauli",
    "biased:([XYZ]):inf": r"${0}$-biased (bias $\infty$)",
    f"biased:([XYZ]):({_NUMBER})": "${0}$-biased (bias {1})",
    f"ray:({_NUMBER}),({_NUMBER}),({_NUMBER})": "ray ({0}, {1}, {2})",
}
# In points. Wider probabilities do not fit into a heading.
_MAX_IN_A_HEADING = 80
_DIGITS_OF_A_MEAN = 10
# A line can break after this many letters of a Pauli error.
_LETTERS_IN_A_ROW = 10
# It can break within a bracket of more qubits than this.
_MOST_UNBROKEN_QUBITS = 3


def _polynomial(coefficients: Sequence[str]) -> str:
    """In x, from its coefficients with the constant first."""
    terms = []
    for power, coefficient in enumerate(map(rational, coefficients)):
        size = abs(coefficient)
        variable = "x" if power == 1 else f"x^{{{power}}}"
        above = (
            variable if size.numerator == 1 else f"{exact_text(size * size.denominator)}{variable}"
        )
        below = f"/{exact_text(rational(size.denominator))}" if size.denominator > 1 else ""
        if size:
            term = above + below if power else exact_text(size)
            terms.append(f"- {term}" if coefficient < 0 else f"+ {term}")
    return " ".join(terms).removeprefix("+ ") or "0"


def _probabilities(noise: Noise) -> list[str]:
    """Those of I, X, Y and Z, if all qubits have the same."""
    return list(map(_polynomial, noise.definition().get("probabilities", ())))


def _in_brackets(probabilities: Sequence[str]) -> str:
    return f"({', '.join(map(inline, probabilities))})"


def noise_name(noise: Noise) -> str:
    """Words that can stand before "noise". They leave out any erasure."""
    for pattern, template in _NAMES.items():
        match = re.fullmatch(pattern, noise.name)
        if match:
            return template.format(*map(escape, match.groups()))
    probabilities = _probabilities(noise)
    is_named_by_them = probabilities and noise.name.count(",") == 3
    if is_named_by_them and max(map(math_width, probabilities)) <= _MAX_IN_A_HEADING:
        return _in_brackets(probabilities)
    return escape(noise.name)


def noise_title(noise: Noise, noun: str = "") -> str:
    """The whole title, with any erasure and what varies. The `noun` follows a family's name."""
    before, name, after = noise.title.rpartition(noise.name)
    if not name:
        return escape(noise.title)
    own_noun = noun if _probabilities(noise) else ""
    rest = re.sub("^at (?=[0-9])", "at $x$ = ", escape(after))
    return " ".join(filter(None, [escape(before), noise_name(noise), own_noun, rest]))


def headings(noises: Iterable[Noise], noun: str = "") -> dict[Noise, str]:
    """The title of each distinct noise. Equal titles, as of two tables of rates, are numbered."""
    titles = {noise: noise_title(noise, noun) for noise in noises}
    counts = Counter(titles.values())
    for number, (noise, title) in enumerate(titles.items(), 1):
        if counts[title] > 1:
            titles[noise] = f"{title} ({number})"
    return titles


def definitions(noises: Iterable[Noise]) -> list[str]:
    """The sentences of a caption that say what the level x means under each noise."""
    distinct = list(dict.fromkeys(noises))
    families = {}
    for noise in distinct:
        if _probabilities(noise):
            families[noise_name(noise), _in_brackets(_probabilities(noise))] = noise
    holds_for_all = len(families) == 1 and all(map(_probabilities, distinct))
    clauses = [
        values if holds_for_all or name == values else f"{values} for {name} noise"
        for name, values in families
    ]
    sentences = []
    if clauses:
        sentences.append(f"The errors $I$, $X$, $Y$, $Z$ have the probabilities {listed(clauses)}.")
    if any("rates" in noise.definition() for noise in distinct):
        sentences.append("The error rates by qubit are in a table of their own.")
    if any("faults" in noise.definition() for noise in distinct):
        sentences.append("The faults of the Stim noise are in a table of their own.")
    if any(isinstance(noise, OwnNoise) for noise in distinct):
        sentences.append(
            "The level $x$ of a circuit is the largest total probability of any of its noise "
            "instructions, which all scale together."
        )
    if any("erasure" in noise.title for noise in distinct):
        sentences.append("The receiver learns which qubits are erased; errors strike the others.")
    return sentences


def mean_rate(level: Fraction) -> tuple[bool, str]:
    """Whether a short decimal is exactly this mean of error rates, and that decimal."""
    decimal = Context(_DIGITS_OF_A_MEAN).divide(level.numerator, level.denominator)
    return decimal == level, f"{decimal:f}"


def _rates_table(label: str, title: str, rates: Sequence[Sequence[str]]) -> Table:
    """`rates` has pX, pY, pZ and the probability of erasure for each qubit."""
    has_erasure = any(rational(row[3]) for row in rates)
    qubits_by_rates: dict[tuple[str, ...], list[int]] = {}
    for qubit, row in enumerate(rates):
        qubits_by_rates.setdefault(tuple(row if has_erasure else row[:3]), []).append(qubit)
    rows: list[list[Cell]] = []
    for own_rates, qubits in qubits_by_rates.items():
        rows.append([Words(ranges(qubits)), *map(Digits, own_rates)])
    head = ["Qubits", "$p_X$", "$p_Y$", "$p_Z$", "Erasure"][: len(rows[0])]
    total = sum((rational(rate) for row in rates for rate in row[:3]), Fraction(0))
    is_exact, level = mean_rate(total / len(rates))
    relation = "=" if is_exact else r"\approx"
    remark = (
        "Qubits are numbered from 0. The Pauli rates scale with their mean total $x$, and are "
        f"those given at {inline(f'x {relation} {level}')}."
    )
    subject = f"The noise ``{title}''" if title else "Error rates by qubit"
    return Table(label, subject, [remark], "l" * len(head), [Section(head, rows)])


def _error_word(word: str) -> str:
    herald = HERALDED if word.startswith(HERALDED) else ""
    return herald + " ".join(map(inline, wrap(word.removeprefix(herald), _LETTERS_IN_A_ROW)))


def error_words(words: Sequence[str]) -> str:
    """Equally likely errors of a fault, from the words of `PauliFault.word`."""
    n_qubits = len(words[0])
    is_heralded = any(word.startswith(HERALDED) for word in words)
    if not is_heralded and n_qubits > 1 and len(words) == 4**n_qubits - 1:
        return f"any error but {inline('I' * n_qubits)}"
    return listed(list(map(_error_word, words)), "or")


def _fault_rows(entry: dict[str, Any]) -> list[list[Cell]]:
    """For one entry of a definition's faults: its qubits, beside a row for each probability."""
    groups = entry["qubits"]
    singles = [group[0] for group in groups]
    if len(groups[0]) == 1 and singles == sorted(set(singles)):
        qubits = ranges(singles)
    else:
        comma = ",~" if len(groups[0]) <= _MOST_UNBROKEN_QUBITS else ", "
        qubits = ", ".join(f"({comma.join(map(str, group))})" for group in groups)
    words_by_probability: dict[str, list[str]] = {}
    for word, coefficients in entry["probabilities"].items():
        if set(word) != {"I"}:
            words_by_probability.setdefault(_polynomial(coefficients), []).append(word)
    rows: list[list[Cell]] = []
    for probability, words in words_by_probability.items():
        own_qubits = "" if rows else qubits
        rows.append([Words(own_qubits), Words(error_words(words)), Polynomial(probability)])
    return rows


def _faults_table(label: str, title: str, definition: dict[str, Any]) -> Table:
    """The faults of Stim noise, from its `definition`."""
    rows = [row for entry in definition["faults"] for row in _fault_rows(entry)]
    remarks = [
        "Qubits are numbered from 0. Each qubit or bracket that is listed suffers, independently "
        "of all else, at most one of its errors, which go on in any rows below that name no "
        "qubits. Each error has the probability shown.",
        f"The noise was given at {inline('x = ' + definition['level'])}.",
    ]
    if any(HERALDED in word for entry in definition["faults"] for word in entry["probabilities"]):
        remarks.append("The receiver learns that a heralded error struck, but not which.")
    subject = f"The noise ``{title}''" if title else "The faults of the Stim noise"
    no_faults: list[Cell] = [Words("none"), Words(""), Words("")]
    section = Section(["Qubits", "Errors", "Probability"], rows or [no_faults])
    return Table(label, subject, remarks, "lll", [section])


def with_rates(table: Table, noises: Iterable[Noise]) -> str:
    """The table, and then one for each of its noises that has error rates by qubit, or faults."""
    titles = headings(noises)
    fragments = [table.latex()]
    for noise, title in titles.items():
        definition = noise.definition()
        number = len(fragments) if len(fragments) > 1 else ""
        own_title = title if len(titles) > 1 else ""
        if "rates" in definition:
            label = f"{table.label}:rates{number}"
            fragments.append(_rates_table(label, own_title, definition["rates"]).latex())
        if "faults" in definition:
            label = f"{table.label}:faults{number}"
            fragments.append(_faults_table(label, own_title, definition).latex())
    return "".join(fragments)
