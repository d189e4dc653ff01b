"""symci ci"""

from typing import Annotated

import typer

import symci
from symci.budget import DEFAULT_GIGABYTES, DEFAULT_SECONDS
from symci.channels import exact_point
from symci.cli import options
from symci.cli.output import emit, json_line, note
from symci.errors import quoted
from symci.rationals import exact_text


def ci(
    code: options.CodeArgument,
    p: Annotated[str | None, typer.Option("--p", metavar="pI,pX,pY,pZ", help="One Pauli channel.")] = None,
    channel: Annotated[
        str | None, typer.Option(metavar="C", help=options.CHANNEL_HELP, show_default="depolarizing")
    ] = None,
    at: Annotated[str | None, typer.Option(metavar="X", help="The noise level along the channel family.")] = None,
    digits: Annotated[int, typer.Option(metavar="N", help="Significant digits.")] = 15,
    env: options.Environment = None,
    as_json: options.Json = False,
    output: options.Output = None,
    max_seconds: options.MaxSeconds = DEFAULT_SECONDS,
    max_gigabytes: options.MaxGigabytes = DEFAULT_GIGABYTES,
) -> None:
    """Evaluate the coherent information in bits, and the rate per qubit.

    Examples: symci ci 1-in-5 --at 0.19, or symci ci T21 --p 0.82,0.02,0.05,0.11
    """
    if p is not None and at is None and channel is None:
        point = exact_point(p)
    elif p is None and at is not None:
        point = symci.channel(channel or "depolarizing").at(at)
    else:
        raise symci.InputError("Give either --p pI,pX,pY,pZ, or --at X with an optional --channel.")
    with symci.limits(seconds=max_seconds, gigabytes=max_gigabytes):
        information = symci.coherent_information(symci.code(code, n_environment=env))
        value, rate = (f"{information.decimal(point, digits=digits, per_qubit=each):g}" for each in (False, True))
    name = information.code.name
    if not information.code.n_logical:
        note(f"{quoted(name)} is not entangled with its environment, so its coherent information is always 0.")
    record = {"code": name, "p": list(map(exact_text, point)), "coherent_information": value, "rate": rate}
    emit([json_line(record) if as_json else f"coherent information  {value}\nrate                  {rate}\n"], output)
