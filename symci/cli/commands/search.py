"""symci search"""

import os
import textwrap
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import symci
from symci.analysis.effort import DEFAULT_DIGITS
from symci.analysis.results import status_text
from symci.base.rationals import exact_text
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.options import in_panel
from symci.cli.output import aligned, emit, json_line, note, threshold_record
from symci.cli.tables import chosen_format, csv_text
from symci.formats.tables import suffix_of
from symci.noise.channel import RATES_BY_QUBIT
from symci.studies.searching.searches import DEFAULT_TOP

_STORE_SUFFIXES = (".sqlite", ".sqlite3", ".db")
_NOTE_WIDTH = 100
# What a row of CSV says of a threshold. Its cells are empty where there is none.
_THRESHOLD_COLUMNS = ("threshold", "lower", "upper", "certified", "exact", "last_proved")


def _record(row: symci.Ranked) -> dict[str, Any]:
    n, n_reference = row.sizes
    record = {"code": row.code.name, "label": row.label, "n_system": n}
    record |= {"n_environment": n_reference, "equal": row.n_equal}
    record |= threshold_record(row.threshold) if row.threshold else {"threshold": None}
    extras = {
        "rate": None if row.rate is None else f"{row.rate:g}",
        "rays": row.n_rays,
        "certified": row.certified,
    }
    return record | {key: value for key, value in extras.items() if value is not None}


def _is_scanned(row: symci.Ranked) -> bool:
    return row.threshold is not None and row.threshold.certified and not row.threshold.last_proved


def _cells(row: symci.Ranked, with_label: bool) -> dict[str, Any]:
    """One line of the printed table, by heading."""
    record = _record(row)
    n, n_reference = row.sizes
    cells = {"n": n, "reference": n_reference or "-", "equal": row.n_equal}
    cells |= {key: record[key] for key in ("rate", "rays") if key in record}
    exact = row.threshold is not None and row.threshold.exact and row.rate is None
    footnote = "*" if _is_scanned(row) else ""
    texts = {
        "threshold": record["threshold"] or "none",
        "status": status_text(row.certified, exact) + footnote,
    }
    if with_label:
        texts["label"] = row.label
    texts["code"] = row.code.name
    if row.n_rays is not None:
        texts["channel"] = record["channel"]
    return cells | texts


def _table(rows: list[symci.Ranked]) -> list[str]:
    with_label = any(row.label != row.code.name for row in rows)
    return aligned([_cells(row, with_label) for row in rows])


def _counts(result: symci.Search) -> dict[str, int]:
    counts = {"codes": result.n_codes, "spectra": result.n_spectra, "unranked": result.n_unranked}
    counts |= {"unresolved": result.surface.n_unresolved} if result.surface else {}
    return counts | ({"pruned": result.n_pruned} if result.pruning else {})


def _noise_fields(result: symci.Search) -> dict[str, Any]:
    """The noise under which the codes were ranked, and the level of any rates."""
    if result.channel is None:
        erasure = result.surface.erasure if result.surface else None
        return {"erasure": exact_text(erasure)} if erasure else {}
    fields = {"channel": result.channel.name, **result.channel.parameters()}
    return fields if result.at is None else fields | {"at": exact_text(result.at)}


def _heading(result: symci.Search) -> str:
    noise = "" if result.channel is None else f" under {result.channel.title}"
    level = "" if result.at is None else f" at {exact_text(result.at)}"
    if level and result.channel and result.at == result.channel.level:
        level = " as they stand" if result.channel.name == RATES_BY_QUBIT else " as it stands"
    counts = ", ".join(f"{name} {n:,}" for name, n in _counts(result).items() if n)
    title = result.surface.heading if result.surface else result.title
    return f"{title}{noise}{level}: {counts}"


def _json(result: symci.Search) -> Iterator[str]:
    summary = {"title": result.title, **_noise_fields(result), **_counts(result)}
    pruning = {"pruning": result.pruning} if result.pruning else {}
    rows = {
        "best": list(map(_record, result.best)),
        "leaderboard": list(map(_record, result.leaderboard)),
    }
    yield json_line({**summary, **pruning, **rows, "store": result.store})


def _csv(result: symci.Search) -> Iterator[str]:
    """The ranking and then the leaderboard, which the column `list` tells apart."""
    records = []
    for name, rows in (("best", result.best), ("leaderboard", result.leaderboard)):
        for rank, row in enumerate(rows, 1):
            place = {"list": name, "rank": rank if name == "best" else None}
            record = place | _record(row) | _noise_fields(result)
            figures = {key: record.pop(key, None) for key in _THRESHOLD_COLUMNS}
            records.append(record | figures)
    note(_heading(result))
    if result.pruning:
        note(result.pruning)
    yield csv_text(records)


def _text(result: symci.Search) -> Iterator[str]:
    yield _heading(result) + "\n"
    yield from _table(result.best)
    if len(result.leaderboard) > 1:
        yield "\nThe best found at each size:\n"
        yield from _table(result.leaderboard)
    if any(map(_is_scanned, [*result.best, *result.leaderboard])):
        yield "\n* Levels above this threshold were only scanned for a later sign change.\n"
    if result.pruning:
        yield f"\n{textwrap.fill(result.pruning, _NOTE_WIDTH)}\n"


_REPORTS = {"text": _text, "json": _json, "csv": _csv}


def search(
    reader: Reader,
    noise: NoiseOptions,
    codes: options.CodesArgument = None,
    system: Annotated[int | None, in_panel("Codes", "N", "Every code on N system qubits.")] = None,
    env_max: Annotated[
        int | None, in_panel("Codes", "R", "With at most R reference qubits.")
    ] = None,
    products: Annotated[
        bool, in_panel("Codes", None, "Products of smaller codes too.", "--all")
    ] = False,
    family: Annotated[
        list[str] | None, in_panel("Codes", "F", "cats, trees or nested. Repeatable.")
    ] = None,
    max_qubits: Annotated[
        int | None, in_panel("Codes", "N", "The largest size in a family.")
    ] = None,
    depth: Annotated[int, in_panel("Codes", "D", "The most levels below a tree's root.")] = 2,
    max_levels: Annotated[
        int | None, in_panel("Codes", "L", "The most levels of a nested code.")
    ] = None,
    max_block: Annotated[
        int | None, in_panel("Codes", "N", "The longest inner level of cats and nested.")
    ] = None,
    channel: options.OptionalChannel = None,
    at: Annotated[
        str | None,
        in_panel("Ranking", "X", "Rank by rate at this level; table is --noise as it stands."),
    ] = None,
    resolution: Annotated[
        int | None, in_panel("Ranking", "N", "Keep the winner on each ray of a surface.")
    ] = None,
    top: Annotated[
        int, in_panel("Ranking", "N", "How many winners to prove and print.")
    ] = DEFAULT_TOP,
    digits: Annotated[int, in_panel("Ranking", "N", "Their decimal places.")] = DEFAULT_DIGITS,
    prune: Annotated[
        bool | None,
        typer.Option(
            "--prune/--no-prune",
            help="Seek only the winners, and no leaderboard.",
            show_default="for long codes",
            rich_help_panel="Ranking",
        ),
    ] = None,
    store: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="The SQLite file, or a folder for it.", show_default="this folder"
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The ranking; as .sqlite, the store; by surface, as .npz or .csv, that surface.",
        ),
    ] = None,
    output_format: Annotated[
        Literal["text", "json", "csv"] | None,
        typer.Option(
            "--format", help="Of the ranking.", show_default="text, or csv for -o FILE.csv"
        ),
    ] = None,
    as_json: options.Json = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Rank every small code, whole families, or your own codes.

    The same command resumes a search that was stopped.

    Examples: symci search --system 5, or symci search --family trees --family cats --max-qubits 16
    """
    names_store = output is not None and output.suffix.lower() in _STORE_SUFFIXES
    if names_store and store is None:
        store, output = output, None
    elif output and store and (names_store or output.resolve() == store.resolve()):
        raise symci.InputError("The report would overwrite a store; give -o another name.")
    suffix = suffix_of(output) if output else None
    if suffix == ".npz" and resolution is None:
        raise symci.InputError("Only a search with --resolution N gives a surface to save as .npz.")
    saves_surface = suffix is not None and resolution is not None
    report = None if saves_surface else output
    default = "csv" if report and suffix else "text"
    chosen = chosen_format(output_format, as_json=as_json, output=report, default=default)
    result = symci.search(
        *(reader.all_inputs(codes) if codes or reader.hx or reader.hz else []),
        system=system,
        env_max=env_max,
        products=products,
        families=family or (),
        max_qubits=max_qubits,
        depth=depth,
        max_levels=max_levels,
        max_block=max_block,
        # Erasure goes separately, since a surface takes it with no family.
        channel=replace(noise, erasure=None).family_if_given(channel),
        erasure=noise.erasure,
        at=at,
        resolution=resolution,
        top=top,
        digits=digits,
        prune=prune,
        store=store or os.curdir,
        workers=workers,
        scheduler=scheduler,
    )
    if store is None:
        note(f"Every result is in {result.store}.")
    if output and result.surface and saves_surface:
        symci.save(result.surface, output)
    emit(_REPORTS[chosen](result), report)
