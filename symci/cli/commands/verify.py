"""symci verify"""

import os
from collections.abc import Iterator
from itertools import product
from typing import Annotated, Any

import typer

import symci
from symci.analysis.naming import description, is_name_checked
from symci.analysis.thresholds import noise_for_threshold
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import emit, note, threshold_record
from symci.cli.tables import as_data, chosen_format
from symci.cli.vary import Channels, VaryOptions, note_one_half, one_half_hint
from symci.formats.certificates import read_statements

# A verdict as JSON, and as a line of text.
_Report = tuple[dict[str, Any], str]

_CONVENTIONS = {
    "x/3": "the probability of each Pauli error where three are equally likely",
    "x/2": "the probability of each Pauli error where two are equally likely",
    "4x/3": "the probability that depolarizing noise replaces a qubit by the maximally mixed state",
    "1 - x": "the fidelity, or the probability of no error",
}


def _subject(result: symci.Threshold, name_checked: bool) -> str:
    return f"{description(result.code, name_checked)} under {result.channel.title}"


def _statement(result: symci.Threshold, subject: str) -> str:
    if result.exact:
        return f"threshold of {subject} is exactly 1/2."
    text = f"threshold of {subject} lies between {result.lower:f} and {result.upper:f}."
    if not result.last_proved:
        text += " A sign change there is proved; the rest was only scanned."
    return text


def _capacity(result: symci.Threshold) -> Iterator[str]:
    """What follows for qubits from a positive value in the limit."""
    if result.certified and result.code.n is None and result.code.has_values:
        level = (result._proof or result).lower
        yield f"The qubits' channel thus has positive quantum capacity at {level:f}."


def _agreement(verdict: symci.Verdict) -> str:
    claim = f"{verdict.claim:f}"
    if verdict.agreement in ("rounded", "cut off"):
        n_places = len(claim.partition(".")[2])
        places = "places" if n_places > 1 else "place"
        how = f"{verdict.agreement} to {n_places} decimal {places}"
        return f"holds: {claim} is the threshold {how}."
    if verdict.holds:
        return f"holds: {claim} is within one unit of its last digit of the threshold."
    if verdict.undecided:
        return (
            f"undecided: {claim} is too near to one unit of its last digit from the threshold to "
            "tell."
        )
    within = f", though within 1e-{verdict.correct_digits}" if verdict.correct_digits else ""
    return f"refuted: {claim} is more than one unit of its last digit from the threshold{within}."


def _claim_sentences(verdict: symci.Verdict, name_checked: bool) -> Iterator[str]:
    result = verdict.threshold
    yield _agreement(verdict)
    if verdict.negative_at_claim:
        yield "It is too high: the coherent information is negative there."
    elif verdict.too_high:
        yield "It is too high."
    yield f"The {_statement(result, _subject(result, name_checked))}"
    yield from _capacity(result)
    if verdict.convention:
        yield (
            f"The claim fits {verdict.convention}, {_CONVENTIONS[verdict.convention]}; "
            "symci states x itself."
        )
    hint = one_half_hint(result.code.effective_noise(result.channel))
    if hint:
        yield hint


def _claim_report(verdict: symci.Verdict) -> _Report:
    name_checked = is_name_checked(verdict.threshold.code)
    record = {
        "holds": verdict.holds,
        "claim": f"{verdict.claim:f}",
        "correct_digits": verdict.correct_digits,
        "agreement": verdict.agreement,
        "too_high": verdict.too_high,
        "convention": verdict.convention,
        "undecided": verdict.undecided,
        "name_checked": name_checked,
    }
    text = " ".join(_claim_sentences(verdict, name_checked))
    return record | threshold_record(verdict.threshold), text


def _certificate_sentence(check: symci.CertificateCheck) -> str:
    result = check.threshold
    subject = _subject(result, check.name_checked)
    if not check.holds:
        outcome = "undecided" if check.undecided else "fails"
        return f"{outcome} for {subject}: {'; '.join(check.failures)}."
    if check.positive_again_at:
        return (
            f"holds, but is not the threshold: the sign of {subject} changes between "
            f"{result.lower:f} and {result.upper:f}, "
            f"and is positive again at {check.positive_again_at}."
        )
    if check.positive_only:
        return f"holds: the coherent information of {subject} is positive at {result.lower:f}."
    return f"holds: the {_statement(result, subject)}"


def _certificate_report(check: symci.CertificateCheck) -> _Report:
    recomputed = {
        end: [f"{bound:e}" for bound in bounds] for end, bounds in check.recomputed.items()
    }
    record = {
        "holds": check.holds,
        "failures": check.failures,
        "undecided": check.undecided,
        "positive_only": check.positive_only,
        "name_checked": check.name_checked,
        **threshold_record(check.threshold),
        "recomputed": recomputed,
    }
    if check.positive_again_at:
        record["positive_again_at"] = str(check.positive_again_at)
    text = " ".join([_certificate_sentence(check), *_capacity(check.threshold)])
    if recomputed:
        values = (f"in [{low}, {high}] at {record[end]}" for end, (low, high) in recomputed.items())
        text += f" The recomputed value lies {' and '.join(values)}."
    return record, text


def _certificate_reports(path: str, reader: Reader) -> Iterator[_Report]:
    try:
        statements = read_statements(path)
    except symci.InputError:
        if path.endswith((".stim", ".dem")):
            # A circuit gets the reason why it can have no certificate.
            for code in reader.inputs(path):
                noise_for_threshold(code, None)
        raise
    for number, statement in enumerate(statements, 1):
        note(f"Checking certificate {number} of {len(statements)}: {statement.words}.")
        yield _certificate_report(statement.check())


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """A record as a row of CSV: a certificate's failures in one cell, and its bounds in four."""
    row = {key: value for key, value in record.items() if key != "recomputed"}
    if "failures" in row:
        row["failures"] = "; ".join(row["failures"])
    for end, (low, high) in record.get("recomputed", {}).items():
        row[f"least_at_{end}"] = low
        row[f"most_at_{end}"] = high
    return row


def verify(
    reader: Reader,
    noise: NoiseOptions,
    vary: VaryOptions,
    source: Annotated[
        str | None,
        typer.Argument(metavar="CODE|CERTIFICATE", help="A code with --claim, or a certificate."),
    ] = None,
    claims: Annotated[
        list[str] | None,
        typer.Option("--claim", metavar="X", help="A threshold as it is printed. Repeatable."),
    ] = None,
    channels: Channels = None,
    output_format: options.TableFormat = None,
    as_json: options.Json = False,
    output: options.Output = None,
) -> None:
    """Prove or refute a printed threshold, or check a certificate. Exits 1 if it does not hold.

    A claim holds if it is within one unit of its last digit.

    Example: symci verify 1-in-5 --claim 0.19035609
    """
    chosen = chosen_format(output_format, as_json=as_json, output=output)
    states_noise = bool(channels) or noise.is_given or vary.is_given
    noises = []
    if claims:
        families = vary.families(noise, channels)
        if len(claims) > 1 and len(families) > 1:
            raise symci.InputError(
                "Which claim goes with which noise would be a guess; "
                "repeat either --claim, or --channel and --at."
            )
        codes = reader.inputs(source)
        pairs = [(code, noise_for_threshold(code, each)) for code, each in product(codes, families)]
        noises = [code.effective_noise(family) for code, family in pairs]
        reports: Iterator[_Report] = (
            _claim_report(symci.verify(code, family, claim=claim))
            for (code, family), claim in product(pairs, claims)
        )
    elif not states_noise and source and os.path.exists(source):
        of_code = (reader.env, reader.input_format, reader.hx, reader.hz, reader.logical_qubits)
        if any(given is not None for given in of_code):
            raise symci.InputError(
                "A certificate states its own code; leave out --env, --input-format, --hx, --hz "
                "and --logical-qubits."
            )
        reports = _certificate_reports(source, reader)
    else:
        raise symci.InputError(
            "Give a code with --claim X, or a certificate file that exists and no noise."
        )
    held = []

    def counted() -> Iterator[_Report]:
        for record, text in reports:
            held.append(record["holds"])
            yield record, text

    if chosen == "text":
        emit((f"{text}\n" for _, text in counted()), output)
    else:
        records = (record for record, _ in counted())
        emit(as_data(map(_flat, records) if chosen == "csv" else records, chosen), output)
        note_one_half(noises)
    if not all(held):
        raise typer.Exit(1)
