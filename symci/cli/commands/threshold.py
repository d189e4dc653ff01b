"""symci threshold"""

from typing import Annotated

import typer

import symci
from symci.budget import DEFAULT_GIGABYTES, DEFAULT_SECONDS
from symci.cli import options
from symci.cli.output import emit, json_line, threshold_record
from symci.progress import track


def _line(result: symci.Threshold, as_json: bool) -> str:
    if as_json:
        return json_line(threshold_record(result))
    status = "exact" if result.exact else "certified" if result.certified else "not certified"
    return f"{result.code.name}  {result.channel.name}  {result.value:f}  {status}\n"


def threshold(
    codes: Annotated[list[str], typer.Argument(metavar="CODE...", help=options.CODE_HELP, show_default=False)],
    channels: Annotated[
        list[str] | None,
        typer.Option("--channel", metavar="C", help=f"{options.CHANNEL_HELP} Repeatable.", show_default="depolarizing"),
    ] = None,
    digits: Annotated[
        int | None, typer.Option(metavar="N", help="Decimal places.", show_default="15, or 10 with --no-certify")
    ] = None,
    certify: Annotated[bool, typer.Option(help="Prove the signs on both sides in ball arithmetic.")] = True,
    env: options.Environment = None,
    as_json: options.Json = False,
    output: options.Output = None,
    max_seconds: options.MaxSeconds = DEFAULT_SECONDS,
    max_gigabytes: options.MaxGigabytes = DEFAULT_GIGABYTES,
) -> None:
    """Find the largest noise level with positive coherent information.

    The digits are cut off, not rounded. Example: symci threshold 5-in-5 T21 --channel bb84 --digits 30
    """
    with symci.limits(seconds=max_seconds, gigabytes=max_gigabytes):
        families = [symci.channel(name) for name in channels or ["depolarizing"]]
        loaded = [symci.code(source, n_environment=env) for source in codes]
        jobs = track([(code, family) for code in loaded for family in families], "thresholds")
        results = (symci.threshold(code, family, digits=digits, certify=certify) for code, family in jobs)
        emit((_line(result, as_json) for result in results), output)
