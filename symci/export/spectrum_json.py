"""Spectra as JSON, streamed row by row."""

import json
from collections.abc import Iterator
from functools import partial

from symci.engines.polynomials import Row
from symci.rationals import integer_text
from symci.spectra import Spectrum

_dumps = partial(json.dumps, separators=(",", ":"))


def _row(row: Row) -> str:
    representative = {"representative": row.representative} if row.representative else {}
    terms = [[integer_text(c), powers] for c, powers in row.terms]
    return _dumps({**representative, "multiplicity": integer_text(row.multiplicity), "terms": terms})


def spectrum_json(spectrum: Spectrum) -> Iterator[str]:
    code = spectrum.code
    header = {
        "format": "symci-spectrum",
        "version": 1,
        "code": code.name,
        "n_system": code.n_system,
        "n_environment": code.n_environment,
        "edges": code.edges,
        "frames": code.frames,
        "channel": spectrum.channel and spectrum.channel.name,
        "variables": spectrum.variables,
        "denominator": integer_text(spectrum.denominator),
        "by": spectrum.by,
    }
    yield _dumps(header)[:-1]
    for key, rows in (("lambda", spectrum.lam), ("mu", spectrum.mu), ("mu_pre", spectrum.mu_pre)):
        yield f',"{key}":['
        for index, row in enumerate(rows):
            yield ("," if index else "") + _row(row)
        yield "]"
    yield "}\n"
