"""symci rates"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
import typer

import symci
from symci.base.rationals import exact_text
from symci.cli import options
from symci.cli.inputs import Reader
from symci.cli.noise import NoiseOptions
from symci.cli.output import aligned, emit
from symci.cli.tables import as_data, chosen_format
from symci.formats.studies import RATE_FORMAT, write_study
from symci.studies.inputs import title_for
from symci.studies.rates import FAMILY_RESOLUTION, PLANE_RESOLUTION


def _noise_fields(result: symci.Rates, chosen: str) -> dict[str, Any]:
    """Text names the noise in words. Data has the fields that a threshold's record has."""
    if result.planes:
        return {"erasure": exact_text(result.plane_erasure)} if result.plane_erasure else {}
    if result.noise and chosen != "text":
        return {"channel": result.noise.name, **result.noise.parameters()}
    return {"channel": str(result.channel)}


def _record(result: symci.Rates, at: tuple[Any, ...]) -> dict[str, Any]:
    if result.planes:
        errors = {f"p{pauli}": str(result.p[at][pauli]) for pauli in (1, 2, 3)}
        place = {"f": f"{result.planes[at[0]]:g}", **errors}
    else:
        place = {"x": str(result.x[at])}
    rate = result.tiny.get(int(np.ravel_multi_index(at, result.x.shape)), result.rate[at])
    hashing = None if np.isnan(result.hashing[at]) else format(result.hashing[at], RATE_FORMAT)
    values = {"rate": format(rate, RATE_FORMAT), "hashing": hashing}
    return {**place, **values, "code": result.codes[result.winner[at]]}


def _largest_advantages(result: symci.Rates) -> Iterator[dict[str, Any]]:
    gain = result.gain
    for plane in np.ndindex(gain.shape[:-2]):
        place = np.unravel_index(np.nanargmax(gain[plane]), gain[plane].shape)
        yield _record(result, (*plane, *place))


def rates(
    reader: Reader,
    noise: NoiseOptions,
    codes: options.CodesArgument = None,
    channel: options.OptionalChannel = None,
    between: options.Between = None,
    planes: Annotated[
        bool, typer.Option("--planes", help="Use the planes pX = f*pZ, f = 1/8 to 8.")
    ] = False,
    plane: Annotated[
        list[str] | None, typer.Option(metavar="F", help="Use the plane pX = F*pZ. Repeatable.")
    ] = None,
    resolution: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Steps along each axis.",
            show_default=f"{FAMILY_RESOLUTION}, or {PLANE_RESOLUTION} on planes",
        ),
    ] = None,
    title: options.Title = None,
    output: options.TableOutput = None,
    output_format: options.TableFormat = None,
    as_json: options.Json = False,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Compare the best rate of some codes with the hashing rate.

    Prints each point of a channel family; with -o or on planes, the point of the largest advantage.
    Example: symci rates 1-in-2..9 --between 0.188,0.191 --resolution 12
    """
    chosen = chosen_format(output_format, as_json=as_json)
    loaded = reader.entangled_inputs(codes)
    # Erasure goes separately, since planes take it with no family.
    family = replace(noise, erasure=None).family_if_given(channel)
    results: list[symci.Rates] = []

    def compute() -> Iterator[symci.Rates]:
        result = symci.rates(
            *loaded,
            channel=family,
            erasure=noise.erasure,
            between=between.split(",") if between else None,
            planes=plane or planes,
            resolution=resolution,
            title=title or title_for(codes or [], loaded),
            workers=workers,
            scheduler=scheduler,
        )
        results.append(result)
        yield result

    if output:
        # The work starts only once the file is known to be writable.
        write_study(compute(), output)
    result = results[0] if output else next(compute())
    has_advantage = not np.isnan(result.gain).all()
    if has_advantage and (output or result.planes):
        records = list(_largest_advantages(result))
    else:
        records = [_record(result, at) for at in np.ndindex(result.x.shape)]
    stated = _noise_fields(result, chosen)
    records = [stated | record for record in records]
    if chosen == "text":
        emit(aligned([each | {"hashing": each["hashing"] or "-"} for each in records]), None)
    else:
        emit(as_data(records, chosen), None)
