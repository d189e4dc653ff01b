"""Tables of thresholds, crossings, values and failures. Each says what is proved, and its noise."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import compress

from symci.analysis.crossings import Crossing
from symci.analysis.failures import Failure
from symci.analysis.results import Threshold
from symci.analysis.values import AtLevel, Value, level_text
from symci.base.rationals import integer_text
from symci.codes.inputs import Input
from symci.noise.interface import Noise
from symci.noise.own_noise import OwnNoise
from symci.render.latex.names import code_name, explanations
from symci.render.latex.noise import definitions, headings, mean_rate, with_rates
from symci.render.latex.tables import Cell, Digits, Section, Table, Words
from symci.render.latex.tex import label, listed

_NOT_CERTIFIED = r"\dagger"
_EXACT = r"\ddagger"
_SCANNED = r"\ast"
_UNDECIDED = r"\S"
_MARKS = {
    _NOT_CERTIFIED: "is not certified",
    _EXACT: "is exact",
    _SCANNED: "is a certified sign change, but not proved to be the last",
    _UNDECIDED: "may be exact, and lies within one unit of its last digit on either side",
}
_SUBJECTS = {
    "thresholds": "Thresholds",
    "crossings": "Crossings",
    "values": "Coherent information $I_c$",
    "failures": r"Failure probability $p_\mathrm{fail}$ of the best decoder",
}
_NONE = Words("--")
# All circuits share a section, whatever the levels at which they were written.
_OF_CIRCUITS = OwnNoise(Fraction(0))

_Row = list[Cell]


def _code_cells(code: Input, in_best_frame: bool = False) -> _Row:
    """Its name, and its number of qubits, which a circuit lacks."""
    name = Words(code_name(code.name, in_best_frame))
    if code.own_noise:
        return [name, _NONE]
    return [name, Words(r"$\infty$") if code.n is None else Digits(integer_text(code.n))]


def _noise_of(result: AtLevel | Crossing) -> Noise:
    """The noise under which a table lists a result."""
    return _OF_CIRCUITS if isinstance(result.channel, OwnNoise) else result.channel


def _by_noise(head: Sequence[str], rows: Iterable[tuple[Noise, _Row]]) -> list[Section]:
    """A section for each noise. If there is only one, the caption names it."""
    grouped: dict[Noise, list[_Row]] = {}
    for noise, row in rows:
        grouped.setdefault(noise, []).append(row)
    titles = headings(grouped, "noise") if len(grouped) > 1 else {}
    if _OF_CIRCUITS in titles:
        titles[_OF_CIRCUITS] = "circuits, each under its own noise"
    return [Section(head, own, titles.get(noise, "")) for noise, own in grouped.items()]


def _what_is_proved(sections: Sequence[Section], marks: Sequence[str]) -> Iterator[str]:
    """From the marks of each result that is a number."""
    if marks and not any(marks):
        yield "All are certified." if len(marks) > 1 else "The result is certified."
    elif not all(marks):
        yield "Those with no mark are certified."
    for mark, meaning in _MARKS.items():
        if any(mark in each for each in marks):
            yield f"One marked ${mark}$ {meaning}."
    cells = (cell for section in sections for row in section.rows for cell in row)
    if any(isinstance(cell, Digits) and cell.is_bold for cell in cells):
        yield "The highest under each noise is bold, as is any that the digits cannot tell from it."


def _for_circuits(alignment: str, section: Section) -> tuple[str, list[Section]]:
    """The alignment and the section without the columns that circuits leave empty, such as n."""
    is_kept = [set(column) != {_NONE} for column in zip(*section.rows, strict=True)]
    head = [word.replace("Code", "Circuit") for word in compress(section.head, is_kept)]
    rows = [list(compress(row, is_kept)) for row in section.rows]
    return "".join(compress(alignment, is_kept)), [Section(head, rows)]


def _table(
    kind: str,
    remarks: Sequence[str],
    alignment: str,
    sections: Sequence[Section],
    noises: Sequence[Noise],
    first_code: Input,
) -> Table:
    """The table, with its noise and the names of its codes explained in the caption."""
    name = label("tab", kind, first_code.name, noises[0].name)
    preposition = "for" if kind == "failures" else "of"
    subject = f"{_SUBJECTS[kind]} {preposition} codes on $n$ qubits"
    titles = list(headings(noises, "noise").values())
    if set(noises) == {_OF_CIRCUITS}:
        subject = f"{_SUBJECTS[kind]} {preposition} circuits, each under its own noise"
        alignment, sections = _for_circuits(alignment, *sections)
    elif len(titles) == 1:
        subject += f" under {titles[0]}"
    cells = (cell for section in sections for row in section.rows for cell in row)
    names = explanations(*(cell.text for cell in cells if isinstance(cell, Words)))
    return Table(name, subject, [*remarks, *definitions(noises), *names], alignment, sections)


def _quantities(noises: Iterable[Noise]) -> str:
    """What varies, such as "noise level $x$"."""
    words = dict.fromkeys(f"{noise.quantity} ${noise.symbol}$" for noise in noises)
    return listed(list(words), "or")


def _threshold_marks(result: Threshold) -> str:
    if result.exact:
        return _EXACT
    marks = "" if result.undecided_at is None else _UNDECIDED
    if not result.certified:
        return marks + _NOT_CERTIFIED
    return marks if result.last_proved else marks + _SCANNED


def _threshold_cells(results: Sequence[Threshold]) -> list[Digits]:
    """One is bold if it has rivals under its noise, and the digits cannot tell it from the best."""
    lower_bounds: dict[Noise, list[Decimal]] = {}
    for result in results:
        lower_bounds.setdefault(result.channel, []).append(result.lower)
    cells = []
    for result in results:
        rivals = lower_bounds[result.channel]
        may_be_best = result.upper > max(rivals) or result.lower == max(rivals)
        is_bold = len(rivals) > 1 and may_be_best
        cells.append(Digits(f"{result.value:f}", marks=_threshold_marks(result), is_bold=is_bold))
    return cells


def _side_by_side(results: Sequence[Threshold], cells: Sequence[Cell]) -> Section:
    """A row for each code, and a column for each noise. No result takes the place of another."""
    titles = headings(result.channel for result in results)
    rows: dict[tuple[str, Input], list[dict[Noise, Cell]]] = {}
    for result, cell in zip(results, cells, strict=True):
        own_rows = rows.setdefault((result.code.name, result.code), [{}])
        if result.channel in own_rows[-1]:
            own_rows.append({})
        own_rows[-1][result.channel] = cell
    filled_rows = [
        [*_code_cells(code), *(row.get(noise, _NONE) for noise in titles)]
        for (_, code), own_rows in rows.items()
        for row in own_rows
    ]
    return Section(["Code", "$n$", *titles.values()], filled_rows)


def thresholds_latex(results: Sequence[Threshold]) -> str:
    """The noises stand side by side if they fit so, and otherwise one below the other."""
    noises = [result.channel for result in results]
    code = results[0].code
    cells = _threshold_cells(results)
    rows = [
        [*_code_cells(result.code, bool(result.frame)), cell]
        for result, cell in zip(results, cells, strict=True)
    ]
    sections = _by_noise(["Code", "$n$", "Threshold"], zip(noises, rows, strict=True))
    remarks = [
        f"Each is the {_quantities(noises)} at which the coherent information stops being "
        "positive, cut off after the digits shown.",
        *_what_is_proved(sections, [cell.marks for cell in cells]),
    ]
    table = _table("thresholds", remarks, "lrl", sections, noises, code)
    # A code's best frame differs from noise to noise, so it has no one row.
    if len(sections) > 1 and not any(result.frame for result in results):
        alignment = "lr" + "l" * len(sections)
        wide = _table(
            "thresholds", remarks, alignment, [_side_by_side(results, cells)], noises, code
        )
        table = wide if wide.fits() else table
    return with_rates(table, noises)


def _crossing_cells(result: Crossing) -> list[Cell]:
    """One for each crossing, or else what was found in their place."""
    cells: list[Cell] = []
    for level in result.levels:
        marks = "" if level.value == level.lower else _UNDECIDED
        if not result.certified:
            marks += _NOT_CERTIFIED
        elif level.exact:
            marks = _EXACT
        cells.append(Digits(f"{level.value:f}", marks=marks))
    return cells or [Words(result.answer)]


def _compared(results: Sequence[Crossing]) -> str:
    """The quantity whose curves cross. A state has no logical qubits to divide by."""
    is_whole = [code.k is None for result in results for code in result.codes]
    if all(is_whole):
        return "coherent information"
    if any(is_whole):
        return "coherent information, taken per logical qubit for a code and whole for a state"
    return "coherent information per logical qubit"


def crossings_latex(results: Sequence[Crossing]) -> str:
    """A row for each crossing of each pair of codes."""
    noises = list(map(_noise_of, results))
    rows = []
    marks = []
    for result in results:
        first, second = map(_code_cells, result.codes)
        for cell in _crossing_cells(result):
            rows.append((_noise_of(result), [*first, *second, cell]))
            marks += [cell.marks] if isinstance(cell, Digits) else []
    sections = _by_noise(["Code", "$n$", "Code", "$n$", "Crossing"], rows)
    remarks = [
        f"At the {_quantities(noises)} shown, the two have the same {_compared(results)}.",
        "The digits are cut off, not rounded.",
        *_what_is_proved(sections, marks),
        "That there are no others rests on a scan, and is not proved.",
    ]
    table = _table("crossings", remarks, "lrlrl", sections, noises, results[0].codes[0])
    return with_rates(table, noises)


def _with_power(text: str, sign: str = "", marks: str = "") -> Digits:
    """The cell of a number, which may be written as 1.5e-20."""
    digits, _, exponent = text.partition("e")
    power = rf" \times 10^{{{int(exponent)}}}" if exponent else ""
    return Digits(digits, sign, power, marks)


def _value_cell(number: Decimal | None, plus: str, marks: str) -> Cell:
    """`plus` stands in place of the minus sign, to keep the decimal points in line."""
    if number is None:
        return _NONE
    return _with_power(f"{number.copy_abs():g}", "-" if number < 0 else plus, marks)


def _level_cell(result: AtLevel) -> Cell:
    """The level is exact, unless it is a long one that comes from the noise itself."""
    if result.at is None:
        return _NONE
    is_short, rounded = mean_rate(result.at)
    if is_short or result.at != result.channel.level:
        return _with_power(level_text(result.at))
    return Digits(rounded, r"\approx ")


def _levels_latex(
    kind: str,
    results: Sequence[AtLevel],
    columns: dict[str, list[Decimal | None]],
    what_they_are: str,
    *further_remarks: str,
) -> str:
    """A row for each code and level. `columns` has each result's number under each head."""
    noises = list(map(_noise_of, results))
    has_levels = any(result.at is not None for result in results)
    plus = r"\phantom{-}" if any(result.value < 0 for result in results) else ""
    marks = ["" if result.certified else _NOT_CERTIFIED for result in results]
    rows = []
    for result, mark, *numbers in zip(results, marks, *columns.values(), strict=True):
        row = _code_cells(result.code)
        if has_levels:
            row.append(_level_cell(result))
        row += [_value_cell(number, plus, mark) for number in numbers]
        rows.append((_noise_of(result), row))
    symbols = ", ".join(dict.fromkeys(f"${noise.symbol}$" for noise in noises))
    head = ["Code", "$n$", *([symbols] if has_levels else []), *columns]
    sections = _by_noise(head, rows)
    at = f" at the {_quantities(noises)}" if has_levels else ""
    remarks = [
        f"{what_they_are}{at}, rounded to nearest.",
        *further_remarks,
        *_what_is_proved(sections, marks),
    ]
    if any(isinstance(each.channel, OwnNoise) and not each.channel.scales for each in results):
        remarks.append("A detector error model does not scale; its $x$ is its largest probability.")
    alignment = "lr" + "l" * (len(head) - 2)
    table = _table(kind, remarks, alignment, sections, noises, results[0].code)
    return with_rates(table, noises)


def values_latex(results: Sequence[Value]) -> str:
    """The coherent information, and that per qubit."""
    columns: dict[str, list[Decimal | None]] = {
        "$I_c$": [result.value for result in results],
        "$I_c/n$": [result.rate for result in results],
    }
    return _levels_latex("values", results, columns, "Values are in bits")


def failures_latex(results: Sequence[Failure]) -> str:
    """The caption says what counts as a failure."""
    columns: dict[str, list[Decimal | None]] = {
        r"$p_\mathrm{fail}$": [result.value for result in results]
    }
    remarks = []
    if not all(result.code.own_noise for result in results):
        remarks.append("A code fails if any logical error is left; its syndrome is read exactly.")
    if any(result.code.own_noise for result in results):
        remarks.append("A circuit fails if any observable is wrong at its end.")
    return _levels_latex("failures", results, columns, "Values are probabilities", *remarks)
