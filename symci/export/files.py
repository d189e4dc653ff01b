"""Write a file whole or not at all, and read one that may be compressed."""

import gzip
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from symci.codes.files import FilePath
from symci.errors import InputError, quoted

_GZIP_MAGIC = b"\x1f\x8b"
_SNIFFED_BYTES = 1 << 16


@contextmanager
def atomic(path: FilePath) -> Iterator[BinaryIO]:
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


def write_file(path: FilePath, pieces: Iterable[str | bytes]) -> None:
    """A name that ends in .gz is compressed, with no name or time inside, so equal text gives equal bytes."""
    with atomic(path) as raw:
        compress = os.fspath(path).endswith(".gz")
        with gzip.GzipFile("", "wb", 6, raw, mtime=0) if compress else nullcontext(raw) as file:
            for piece in pieces:
                file.write(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))


def decompressed(file: BinaryIO) -> Any:
    compressed = file.read(2) == _GZIP_MAGIC
    file.seek(0)
    return gzip.GzipFile(fileobj=file) if compressed else file


def start_of(path: FilePath) -> bytes:
    """Enough of the content to tell its format."""
    with open(path, "rb") as file:
        return decompressed(file).read1(_SNIFFED_BYTES)
