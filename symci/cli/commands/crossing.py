"""symci crossing"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import chain, pairwise
from typing import Annotated, Any

import typer

import symci
from symci.analysis.crossings import Crossing, neighbouring_crossings
from symci.analysis.naming import is_name_checked
from symci.base.errors import quoted
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import emit, note
from symci.cli.tables import as_data, chosen_format
from symci.cli.vary import Channels, VaryOptions
from symci.codes.inputs import Input

_MAX_LISTED = 4
# The names of trees and graphs, whose numbers are no sizes of a family.
_WITHOUT_SIZES = re.compile(r"tree:|graph:|\bT[0-9]", re.IGNORECASE)


def _text(number: Decimal | None) -> str | None:
    return None if number is None else f"{number:f}"


def _bounds(level: Any) -> dict[str, str | None]:
    return {
        "crossing": _text(level.value),
        "lower": _text(level.lower),
        "upper": _text(level.upper),
    }


def _record(result: Crossing) -> dict[str, Any]:
    bound = result.difference_bound
    return {
        "codes": [code.name for code in result.codes],
        "channel": result.channel.name,
        **result.channel.parameters(),
        **_bounds(result),
        "certified": result.certified,
        "exact": result.exact,
        "outcome": result.outcome,
        "crossings": list(map(_bounds, result.levels)),
        "higher": result.higher and result.higher.name,
        "levels_scanned": len(result.scanned),
        "meetings": list(map(_text, result.meetings)),
        "difference_bound": None if bound is None else f"{bound:g}",
        "logical_qubits": [code.k for code in result.codes],
    }


def _rows(result: Crossing) -> Iterator[dict[str, Any]]:
    """The rows of CSV: one for each crossing, or one with no numbers if there is none."""
    first, second = result.codes
    higher = result.higher
    for level in result.levels or [result]:
        yield {
            "first": first.name,
            "second": second.name,
            "channel": result.channel.name,
            **result.channel.parameters(),
            **_bounds(level),
            "certified": result.certified,
            "exact": result.certified and level.exact,
            "outcome": result.outcome,
            "higher": higher and higher.name,
        }
        higher = second if higher is first else first


def _sentences(result: Crossing) -> Iterator[str]:
    """What was proved, and what only scanned."""
    if not result.scanned:
        yield "They are the same code."
        return
    for code in result.codes:
        if code.k is None:
            yield f"{code.name} has no number of logical qubits, so its whole value is compared."
    symbol = result.channel.symbol
    scan = f"{len(result.scanned)} levels from {symbol} = 0 to {result.scanned[-1]}"
    if result.higher is None:
        bound = result.difference_bound
        if bound is None:
            seen = "Floats cannot tell them apart"
        else:
            seen = f"They are proved to agree within {bound:g}"
        yield f"{seen} at {scan}; nothing is proved between those."
        return
    if result.levels:
        which = "it" if result.outcome == "one" else "the first"
        yield f"{result.higher.name} is higher below {which}."
        yield f"A scan of {scan} found no other, which is no proof."
    else:
        yield (
            f"{result.higher.name} is higher wherever they differ in a scan of {scan}, "
            "which is no proof."
        )
    for level in result.levels:
        if level.exact:
            yield (
                f"Under erasure alone every curve is exactly 0 at {symbol} = {level.value:f}, "
                "so that crossing does not depend on the codes."
            )
        elif level.value != level.lower:
            yield (
                f"The crossing at {level.value:f} may be exact: it lies between {level.lower:f} "
                f"and {level.upper:f}."
            )
    if result.meetings:
        listed = list(map(str, result.meetings))
        if len(listed) > _MAX_LISTED:
            listed[_MAX_LISTED - 1 : -1] = ["..."]
        yield f"The curves meet, or are too close to tell, at {symbol} = {', '.join(listed)}."


def _lines(result: Crossing) -> str:
    first, second = result.codes
    answer = f"{first.name}  {second.name}  {result.channel.title}  {result.answer}"
    return "\n  ".join([answer, *_sentences(result)]) + "\n"


def _differ_in_parity(first: Input, second: Input) -> bool:
    """Whether the two are one family's codes, of an odd and an even size.

    Only names tell a family, so they count only if they are symci's own for these very codes.
    """
    # The pieces are text, a number, text, and so on.
    ours, theirs = (re.split("([0-9]{1,18})", code.name.lower()) for code in (first, second))
    if ours[::2] != theirs[::2] or _WITHOUT_SIZES.search(first.name):
        return False
    sizes = zip(ours[1::2], theirs[1::2], strict=True)
    is_mixed = any(int(one) % 2 != int(other) % 2 for one, other in sizes)
    return is_mixed and is_name_checked(first) and is_name_checked(second)


def _note_mixed_sizes(codes: Sequence[Input]) -> None:
    for first, second in pairwise(codes):
        if _differ_in_parity(first, second):
            note(
                f"{quoted(first.name)} and {quoted(second.name)} mix odd and even sizes, whose "
                "crossing can lie far from the family's threshold. To keep to one kind, give a "
                "range a step: 3..7..2 is 3, 5 and 7."
            )
            return


def _pieces(
    results: Iterator[Crossing], chosen: str, standalone: bool, label: str | None
) -> Iterator[str]:
    if chosen == "text":
        yield from map(_lines, results)
    elif chosen == "latex":
        yield symci.latex(list(results), standalone=standalone, label=label)
    elif chosen == "csv":
        yield from as_data(chain.from_iterable(map(_rows, results)), chosen)
    else:
        yield from as_data(map(_record, results), chosen)


def crossing(
    reader: Reader,
    noise: NoiseOptions,
    vary: VaryOptions,
    codes: options.CodesArgument = None,
    channels: Channels = None,
    digits: Annotated[
        int | None, typer.Option(metavar="N", help="Decimal places.", show_default="10")
    ] = None,
    certify: options.Certify = None,
    output_format: options.TableOrLatexFormat = None,
    standalone: options.Standalone = False,
    label: options.Label = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> None:
    """Find where each code and the next have equal coherent information per logical qubit.

    A symmetric state counts with its whole value. Stim circuits are compared with their own noise,
    scaled to each level. The digits are cut off, not rounded.

    Example: symci crossing surface:3..7..2 --channel bit-flip
    """
    chosen = chosen_format(
        output_format, as_json=as_json, standalone=standalone, label=label, output=output
    )
    families = vary.families(noise, channels)
    found = reader.all_inputs(codes) if codes else []
    by_family = [neighbouring_crossings(found, family, digits, certify) for family in families]
    _note_mixed_sizes(found)
    emit(_pieces(chain.from_iterable(by_family), chosen, standalone, label), output)
