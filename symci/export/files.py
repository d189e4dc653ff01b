"""Write a file whole or not at all."""

import gzip
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO

from symci.errors import InputError, quoted


@contextmanager
def atomic(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that replaces `path` when the block ends without an error. Devices and pipes are written in place."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as file:
                yield file
            return
        target = Path(os.path.realpath(path))
        partial = target.with_name(f".symci-{secrets.token_hex(6)}.part")
        try:
            with partial.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {quoted(path)}: {error.strerror}.") from None


def write_file(path: str | os.PathLike[str], pieces: Iterable[str | bytes]) -> None:
    """A name that ends in .gz is compressed, with no name or time inside, so equal text gives equal bytes."""
    with atomic(path) as raw:
        compress = os.fspath(path).endswith(".gz")
        with gzip.GzipFile("", "wb", 6, raw, mtime=0) if compress else nullcontext(raw) as file:
            for piece in pieces:
                file.write(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))
