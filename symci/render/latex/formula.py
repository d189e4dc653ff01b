"""A closed form as a passage of a paper: the noise, the result, and what every symbol means."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

import sympy

from symci.base.errors import option
from symci.base.rationals import exact_text, rational
from symci.formulas.forms import Definition, Form, Phrase, TableRow
from symci.formulas.functions import Eta
from symci.formulas.nodes import CoreSum, Multiplicity, Power, TableEntry
from symci.formulas.probabilities import QubitNoise, SymbolicNoise, X, shortest
from symci.noise.channel import Channel
from symci.noise.faults import PauliFault
from symci.noise.stim_noise import StimNoise
from symci.render.latex.displays import Numbered, display_latex, display_markdown
from symci.render.latex.names import code_name, explanations
from symci.render.latex.noise import error_words, noise_name
from symci.render.latex.tex import (
    MAX_CHARACTERS,
    filled,
    inline,
    label,
    listed,
    plain,
    ranges,
    require_printable,
)
from symci.render.notations.latex import latex

# Words, or a display.
Part = str | list[Numbered]

_TABLE = (
    "A block's syndromes fall into classes. One in class $j$ occurs together with the logical "
    "error $I$, $X$, $Y$ or $Z$ with probability $P^I_j$, $P^X_j$, $P^Y_j$ or $P^Z_j$"
)
_LENGTHS = {"m": "inner", "n": "outer"}


def _words(phrase: Phrase) -> str:
    return phrase[0].format(*(inline(latex(value)) for value in phrase[1:]))


def _number(value: Fraction) -> str:
    """A decimal where that is exact, and otherwise a fraction."""
    text = exact_text(value)
    return latex(sympy.Rational(value)) if "/" in text else text


def _errors(kind: QubitNoise) -> str:
    """What happens to a qubit of this kind, as the end of a sentence."""
    probabilities = listed([inline(latex(probability)) for probability in kind.paulis])
    suffers = f"suffers the error $I$, $X$, $Y$ or $Z$ with probabilities {probabilities}"
    if not kind.erasure:
        return suffers
    is_fixed = kind.erasure.is_Number
    erasure = exact_text(rational(kind.erasure)) if is_fixed else latex(kind.erasure)
    erased = f"is erased with probability {inline(erasure)}, which the receiver learns"
    return erased if kind.paulis[0] == 1 else f"{erased}, and otherwise {suffers}"


def _rates_by_qubit(channel: Channel, kinds: Sequence[QubitNoise]) -> Iterator[Part]:
    """Which qubits are of each kind, and then the rates of each kind as they were given."""
    rates = channel.rates()
    clauses = []
    equations = [f"x = {_number(rational(channel.level or 0))}"]
    for number, kind in enumerate(kinds, 1):
        *paulis, erasure = rates[kind.qubits[0]]
        erased = f"; erased with probability {inline(erasure)}" if kind.erasure else ""
        noun = "qubits" if len(kind.qubits) > 1 else "qubit"
        clauses.append(f"{number} ({noun} {ranges(kind.qubits)}{erased})")
        for pauli, rate in zip("XYZ", paulis, strict=True):
            equations.append(rf"\epsilon^{pauli}_{{{number}}} = {rate}")
    yield f"The qubits, numbered from 0, suffer independent noise, of kind {listed(clauses)}."
    if any(kind.erasure for kind in kinds):
        yield "The receiver learns which were erased, and the others suffer Pauli errors."
    yield (
        r"On a qubit of kind $i$, the errors $X$, $Y$ and $Z$ have probabilities $\epsilon^X_i$, "
        r"$\epsilon^Y_i$ and $\epsilon^Z_i$. "
        "They scale with their mean total $x$, from the values"
    )
    yield [Numbered("rates", equations)]


def _outcomes(fault: PauliFault) -> str:
    """The errors of a joint fault with their probabilities, as the end of a sentence."""
    words_by_probability: dict[tuple, list[str]] = {}
    for vector, probability in zip(*fault.outcomes, strict=True):
        if vector:
            words_by_probability.setdefault(probability, []).append(fault.word(vector))
    clauses = []
    for probability, words in words_by_probability.items():
        each = " each" if len(words) > 1 else ""
        value = inline(latex(shortest(probability)))
        clauses.append(f"{error_words(words)} with probability {value}{each}")
    return "; or ".join(clauses)


def _stim_noise(noise: SymbolicNoise, level: Fraction) -> Iterator[str]:
    """The noise on single qubits by kind, and then the joint faults that are alike together."""
    yield (
        "The qubits, numbered from 0, suffer the following independent faults at level $x$, which "
        f"is {inline(_number(level))} for the noise as it was given."
    )
    for number, kind in enumerate(noise.kinds, 1):
        noun = "Each of the qubits" if len(kind.qubits) > 1 else "Qubit"
        subject = f"{noun} {ranges(kind.qubits)}" if kind.qubits else "Each qubit"
        if len(noise.kinds) > 1 and not noise.shape.joint:
            subject += f" (kind {number})"
        if kind.erasure or kind.paulis[0] != 1:
            yield f"{subject} {_errors(kind)}."
        elif not noise.shape.joint:
            yield f"{subject} suffers no error."
    joint = noise.shape.joint
    for _, alike in groupby(joint, lambda fault: (len(fault.qubits), fault.outcomes)):
        faults = list(alike)
        places = listed([f"({', '.join(map(str, fault.qubits))})" for fault in faults])
        subject = "Each of the groups of qubits" if len(faults) > 1 else "The group of qubits"
        yield f"{subject} {places} suffers {_outcomes(faults[0])}."
    if any(fault.is_heralded for fault in joint):
        yield "The receiver learns which faults were heralded, but not their errors."


def _noise(form: Form, name: str) -> Iterator[Part]:
    """The parts that state the noise. `name` is that of its family."""
    channel = form.noise.channel
    if isinstance(channel, StimNoise):
        yield from _stim_noise(form.noise, channel.level)
    elif channel and channel.kinds:
        yield from _rates_by_qubit(channel, form.noise.kinds)
    else:
        setting = f"Under {name} noise at level $x$, each" if channel else "Each"
        yield f"{setting} qubit independently {_errors(form.noise.kinds[0])}."


def _defined(definitions: Sequence[Definition], together: bool = False) -> Iterator[Part]:
    """Each meaning, and then its equations: `together` under one number, or each under its own."""
    for meaning, group in groupby(definitions, lambda definition: definition.meaning):
        display = []
        for name, value, _ in group:
            symbol = name if name.is_Symbol else name.args[0]
            display.append(Numbered(symbol.name, [f"{latex(name)} = {latex(value)}"]))
        if together:
            display = [Numbered(display[0].name, [each.equations[0] for each in display])]
        yield _words(meaning)
        yield display


def _conventions(form: Form) -> Iterator[str]:
    """The clauses that explain the formula's functions and indices."""
    parts = list(form.expressions())
    bases = [power.args[0] for part in parts for power in part.atoms(Power)]
    if any(part.has(Eta, CoreSum) for part in parts):
        yield r"$\eta(t) = t \log_2 t$ with $\eta(0) = 0$"
    if form.functions and any(base != 0 for base in bases):
        yield "$0^0 = 1$"
    if any(base == 0 for base in bases):
        yield r"$\delta$ is Kronecker's delta"
    yield from map(_words, dict.fromkeys(form.notes))


def _group(name: str, letter: str, words: Sequence) -> Numbered:
    """The equation that gives a group by its generators."""
    spelled = ["".join("IXYZ"[pauli] for pauli in word) for word in words]
    generators = ", ".join(rf"\mathit{{{word}}}" for word in spelled)
    return Numbered(name, [rf"\mathcal{{{letter}}} = \langle {generators} \rangle"])


def _classes_of_legs(legs: Sequence) -> str:
    """Which rows of the table the class j_i of each block i runs over."""
    blocks_by_rows: dict[tuple, list[int]] = {}
    for block, rows in enumerate(legs, 1):
        blocks_by_rows.setdefault(tuple(rows), []).append(block)
    clauses = []
    for (first, last), blocks in blocks_by_rows.items():
        clause = f"$j_i = {first}$" if first == last else rf"${first} \le j_i \le {last}$"
        if len(blocks_by_rows) > 1:
            clause += f" for $i$ in {ranges(blocks)}"
        clauses.append(clause)
    return "; ".join(clauses)


def _core(core: CoreSum) -> Iterator[Part]:
    """The parts that define the enumerator W and the three groups of a core."""
    stabilizers, logicals, errors, legs, weight = core.args
    blocks = (
        f"The outer code acts on {len(legs)} blocks of one qubit or more. "
        f"Block $i$ is in class $j_i$ ({_classes_of_legs(legs)})"
    )
    if weight != 1:
        blocks += r", and $w_{\mathbf{j}} = \prod_i w_{j_i}$ counts the syndromes"
        blocks += " with these classes"
    yield blocks + "."

    has_classes = any(first != last for first, last in legs)
    name = r"W_{\mathbf{j}}" if has_classes else "W"
    product = rf"\prod_{{i=1}}^{{{len(legs)}}}"
    if not stabilizers:
        yield "The probability of an error $E$ on them is"
        yield [Numbered("W", [rf"{name}(E) = {product} P^{{E_i}}_{{j_i}}"])]
        yield "Up to phase, all errors form the group"
        yield [_group("logicals", "L", logicals)]
        return
    yield "The probability of an error $E$ on them, up to stabilizers, is the weight enumerator"
    enumerator = rf"\sum_{{G\in\mathcal{{S}}}} {product} P^{{E_i G_i}}_{{j_i}}"
    yield [Numbered("W", [f"{name}(E) = {enumerator}"])]
    yield (
        "Up to phase, the stabilizers, the logical operators, and one error for each syndrome "
        "form the groups"
    )
    yield [
        _group("stabilizers", "S", stabilizers),
        _group("logicals", "L", logicals),
        _group("errors", "T", errors),
    ]


def _row(number: int, row: TableRow, with_multiplicity: bool) -> Numbered:
    """The equations of one class."""
    names_by_entry: dict[sympy.Expr, list[str]] = {}
    for pauli, entry in enumerate(row.entries):
        names_by_entry.setdefault(entry, []).append(latex(TableEntry(number, pauli)))
    equations = [" = ".join([*names, latex(entry)]) for entry, names in names_by_entry.items()]
    if with_multiplicity:
        equations.insert(0, f"w_{{{number}}} = {latex.integer(row.multiplicity)}")
    return Numbered(f"class{number}", equations)


def _table(form: Form) -> Iterator[Part]:
    """The classes of all blocks, after the words that explain them."""
    words = _TABLE
    if any(kind.erasure != 0 for kind in form.noise.kinds):
        words = "A syndrome also tells which qubits were erased. " + words
    with_multiplicity = any(part.has(Multiplicity) for part in form.expressions())
    if with_multiplicity:
        words += ", and the class has $w_j$ syndromes"
    yield words + ":"
    yield [_row(number, row, with_multiplicity) for number, row in enumerate(form.rows, 1)]


def _parts(form: Form, subject: str, noise: str) -> Iterator[Part]:
    """The whole passage, in order. `subject` is what it calls the code, and `noise` the family."""
    yield from _noise(form, noise)
    if form.lengths:
        lengths = [f"{_LENGTHS[length.name]} length ${length}$" for length in form.lengths]
        subject += " with " + " and ".join(lengths)
    yield f"The coherent information of {subject}, in bits for the whole code, is"
    remainder = "" if form.remainder is None else rf" + O({latex(X**form.remainder)} \ln x)"
    yield [Numbered("", [f"I_c({latex.listed(form.arguments)}) = {latex(form.value)}{remainder}"])]
    conventions = "; ".join(_conventions(form))
    if conventions:
        yield f"Here {conventions}."
    yield from explanations(subject)

    # The probabilities p, their ratios q and the erasure e come before all that uses them.
    of_noise = [each for each in form.constants if each.name.name[0] in "pqe"]
    others = [each for each in form.constants if each not in of_noise]
    yield from _defined(of_noise, together=True)
    yield from _defined(form.functions)
    for core in form.value.atoms(CoreSum):
        yield from _core(core)
    if form.rows:
        yield from _table(form)
    yield from _defined(others, together=bool(form.rows))


def _passage(form: Form, subject: str, noise: str) -> list[Part]:
    """The parts, unless they are too long for a paper."""
    parts = list(_parts(form, subject, noise))
    displays = (part for part in parts if not isinstance(part, str))
    size = sum(len(plain(each)) for rows in displays for row in rows for each in row.equations)
    instead = f"{option('--format python', 'Formula.python')}, or the polynomials as JSON"
    require_printable("The formula", size, "characters", MAX_CHARACTERS, instead)
    return parts


def formula_latex(form: Form, variant: str) -> str:
    """The passage as a fragment that needs only amsmath. `variant` ends its main label."""
    channel = form.noise.channel
    parts = _passage(
        form, f"the {code_name(form.name)} code", noise_name(channel) if channel else ""
    )
    main_label = label("eq", form.name, channel.name if channel else "", variant)
    texts = (
        filled(part) if isinstance(part, str) else display_latex(part, main_label) for part in parts
    )
    return "\n".join(texts) + "\n"


def formula_markdown(form: Form) -> str:
    """For MathJax. The code's name is left out, since Markdown has no safe place for any text."""
    channel = form.noise.channel
    noise = f"`{channel.name.replace('`', '?')}`" if channel else ""
    parts = _passage(form, "this code", noise)
    return "\n\n".join(part if isinstance(part, str) else display_markdown(part) for part in parts)
