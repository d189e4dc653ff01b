"""Where results and messages go."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from symci.export.files import atomic_write
from symci.numerics.thresholds import Threshold


def emit(pieces: Iterable[str], path: Path | None) -> None:
    """Write to `path`, or else to standard output. A generator runs only once the file is known to be writable."""
    if path is None:
        for piece in pieces:
            sys.stdout.write(piece)
            sys.stdout.flush()
    else:
        with atomic_write(path) as file:
            file.writelines(piece.encode(errors="replace") for piece in pieces)


def json_line(record: dict[str, Any]) -> str:
    return json.dumps(record) + "\n"


def threshold_record(result: Threshold) -> dict[str, Any]:
    return {
        "code": result.code.name,
        "channel": result.channel.name,
        "threshold": f"{result.value:f}",
        "lower": f"{result.lower:f}",
        "upper": f"{result.upper:f}",
        "certified": result.certified,
        "exact": result.exact,
    }


def note(message: str) -> None:
    print(f"symci: {message}", file=sys.stderr)
