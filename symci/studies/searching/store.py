"""The SQLite file of a search (docs/search.md, "The store").

Each result is committed together with the progress that it stands for, so a search can resume.
"""

import json
import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple

import numpy as np

from symci.base.errors import InputError, option, quoted
from symci.base.files import FilePath
from symci.studies.searching.spaces import Found
from symci.studies.surfaces import Checkpoint
from symci.studies.sweeps import Best

VERSION = 4
APPLICATION_ID = int.from_bytes(b"SYCI")
_PAGE = 10_000
_SCHEMA = (
    f"PRAGMA application_id = {APPLICATION_ID}",
    "PRAGMA user_version = 1",
    "CREATE TABLE search (identity TEXT NOT NULL, n_listed INTEGER NOT NULL)",
    # SQLite keeps the text of these statements in the file, with its white space.
    "CREATE TABLE spectra (\n"
    "        id INTEGER PRIMARY KEY, fingerprint BLOB NOT NULL UNIQUE,"
    " code TEXT NOT NULL, label TEXT NOT NULL,\n"
    "        n_system INTEGER NOT NULL, n_logical INTEGER NOT NULL, n_codes INTEGER NOT NULL,\n"
    "        point_seconds REAL NOT NULL, point_bytes REAL NOT NULL,"
    " evaluated INTEGER NOT NULL DEFAULT 0, score REAL\n"
    "    )",
    "CREATE TABLE surface (\n"
    "        row INTEGER PRIMARY KEY, n_codes INTEGER NOT NULL,"
    " levels BLOB NOT NULL, winners BLOB NOT NULL\n"
    "    )",
)
# A file stays at version 1 until it has to hold something that needs these.
_UPGRADE = (
    "ALTER TABLE spectra ADD COLUMN exact_score TEXT",
    "ALTER TABLE spectra ADD COLUMN below TEXT",
    "PRAGMA user_version = 2",
)
_FOUND = ", ".join(Found._fields)
# Whether what a file says of its search means the search at hand.
Recognizer = Callable[[dict[str, Any]], bool]


class ScoreOrBound(NamedTuple):
    """A spectrum's score, or else the level `below` which it was shown to lie, or neither."""

    fingerprint: bytes
    score: Decimal | None
    below: Decimal | None


class Scored(NamedTuple):
    """A row of the table of spectra that has a score."""

    id: int
    n_system: int
    score: Decimal


def _another() -> str:
    return f"give another {option('--store')}."


def _decimal(value: object) -> Decimal:
    with suppress(InvalidOperation):
        number = Decimal(str(value))
        if number.is_finite():
            return number
    raise InputError(f"The search's file is damaged: {quoted(value)} is not a number.")


def _text(value: Decimal | None) -> str | None:
    return None if value is None else str(value)


class Store(Checkpoint):
    """An open store. `subject` is what messages call its file.

    A new file gets this `version`. Versions 3 and 4 have the columns of version 2.
    """

    def __init__(
        self,
        connection: sqlite3.Connection,
        identity: dict[str, Any],
        subject: str,
        is_alias: Recognizer | None,
        version: int,
    ) -> None:
        self._connection = connection
        connection.execute("PRAGMA trusted_schema = OFF")
        # The lock is held until the file is closed, so no second search can write beside this one.
        connection.execute("PRAGMA locking_mode = EXCLUSIVE")
        self._create_if_empty(identity, version)
        if self._value("PRAGMA application_id") != APPLICATION_ID:
            raise InputError(f"{subject} is not from symci search; {_another()}")
        self._version = self._value("PRAGMA user_version")
        if not 1 <= self._version <= VERSION:
            raise InputError(
                f"{subject} has version {self._version}, and this symci reads {VERSION}; "
                "upgrade symci."
            )
        stored = self._stored_identity()
        differing = [key for key in stored | identity if stored.get(key) != identity.get(key)]
        if differing and not (is_alias and is_alias(stored)):
            keys = quoted(", ".join(differing))
            raise InputError(f"{subject} holds a search that differs in {keys}; {_another()}")

    def _create_if_empty(self, identity: dict[str, Any], version: int) -> None:
        with self._connection as connection:
            connection.execute("BEGIN EXCLUSIVE")
            is_marked = self._value("PRAGMA application_id")
            if is_marked or self._value("SELECT count(*) FROM sqlite_master"):
                return
            extension = (*_UPGRADE, f"PRAGMA user_version = {version}") if version > 1 else ()
            for statement in (*_SCHEMA, *extension):
                connection.execute(statement)
            text = json.dumps(identity, sort_keys=True)
            connection.execute("INSERT INTO search VALUES (?, 0)", [text])

    def _stored_identity(self) -> dict[str, Any]:
        """What the file says of its search. It is empty unless that is a JSON object."""
        query = "SELECT (SELECT json(identity) FROM search WHERE json_type(identity) = 'object')"
        return json.loads(self._value(query) or "{}")

    def _value(self, query: str, *parameters: object) -> Any:
        return self._connection.execute(query, parameters).fetchone()[0]

    def _found(self, clause: str, *parameters: object) -> list[Found]:
        rows = self._connection.execute(f"SELECT {_FOUND} FROM spectra {clause}", parameters)
        return [Found(*row) for row in rows]

    @property
    def n_listed(self) -> int:
        """How many items of the search's space have been listed."""
        return self._value("SELECT n_listed FROM search")

    def add(self, spectra: Iterable[Found], n_listed: int) -> None:
        """Record the spectra of the items up to `n_listed`. One that is known only gains codes."""
        with self._connection as connection:
            connection.executemany(
                f"INSERT INTO spectra ({_FOUND}) VALUES (?, ?, ?, ?, ?, ?, ?, ?) "
                "ON CONFLICT (fingerprint) DO UPDATE SET n_codes = n_codes + excluded.n_codes",
                spectra,
            )
            connection.execute("UPDATE search SET n_listed = ?", [n_listed])

    def counts(self) -> tuple[int, int]:
        """The numbers of codes and of distinct spectra."""
        query = "SELECT coalesce(sum(n_codes), 0), count(*) FROM spectra"
        return self._connection.execute(query).fetchone()

    def unevaluated(self) -> Iterator[Found]:
        """The entangled spectra that are still to be scored, as listed, read a page at a time."""
        clause = "WHERE id > ? AND id <= ? AND n_logical AND NOT evaluated ORDER BY id"
        last_id = self._value("SELECT coalesce(max(id), 0) FROM spectra")
        for start in range(0, last_id, _PAGE):
            yield from self._found(clause, start, start + _PAGE)

    def found(self, row_id: int) -> Found:
        return self._found("WHERE id = ?", row_id)[0]

    def _column(self, name: str) -> str:
        """The SQL for a column that version 1 lacks."""
        return name if self._version > 1 else "NULL"

    def forget_untrusted(self, is_trusted: Callable[[Decimal | None], bool]) -> None:
        """In a file of version 1, mark the scores that fail this test as still to be found."""
        if self._version > 1:
            return
        rows = self._connection.execute("SELECT id, score FROM spectra WHERE evaluated").fetchall()
        with self._connection as connection:
            for row_id, score in rows:
                if not is_trusted(None if score is None else _decimal(score)):
                    statement = "UPDATE spectra SET evaluated = 0, score = NULL WHERE id = ?"
                    connection.execute(statement, [row_id])

    def score(self, outcomes: Iterable[ScoreOrBound], fit_version_1: bool) -> None:
        """Record the outcomes. Unless they fit version 1, the file becomes version 2 with them."""
        with self._connection as connection:
            connection.execute("BEGIN")
            if self._version == 1 and not fit_version_1:
                for statement in _UPGRADE:
                    connection.execute(statement)
                self._version = 2
            changes = "evaluated = :below IS NULL, score = :score"
            if self._version > 1:
                changes += ", exact_score = :exact, below = :below"
            statement = f"UPDATE spectra SET {changes} WHERE fingerprint = :key"
            for key, score, below in outcomes:
                double = None if score is None else float(score)
                values = {"key": key, "score": double, "exact": _text(score), "below": _text(below)}
                connection.execute(statement, values)

    def scores(self) -> list[Scored]:
        """Highest first, and equal ones in the order of listing."""
        exact_score = self._column("exact_score")
        query = (
            f"SELECT id, n_system, {exact_score}, score FROM spectra "
            "WHERE score IS NOT NULL ORDER BY id"
        )
        rows = (
            Scored(row, n, _decimal(exact or score))
            for row, n, exact, score in self._connection.execute(query)
        )
        return sorted(rows, key=lambda row: row.score, reverse=True)

    def bounds(self) -> dict[bytes, Decimal]:
        """By fingerprint, the level at which each pruned spectrum was ruled out."""
        below = self._column("below")
        query = f"SELECT fingerprint, {below} FROM spectra WHERE {below} IS NOT NULL"
        return {key: _decimal(level) for key, level in self._connection.execute(query)}

    def counts_without_score(self) -> tuple[int, int]:
        """The numbers of codes that have no score, and of codes that were ruled out."""
        is_pruned = f"{self._column('below')} IS NOT NULL"
        query = f"SELECT total(n_codes) FROM spectra WHERE score IS NULL AND ({is_pruned}) = ?"
        return int(self._value(query, False)), int(self._value(query, True))

    # The checkpoint of a search by surface.

    def n_codes_done(self, rows: range) -> int:
        """How many codes every one of these rows has been solved for."""
        query = (
            "SELECT CASE count(*) WHEN ? THEN min(n_codes) ELSE 0 END "
            "FROM surface WHERE row >= ? AND row < ?"
        )
        return self._value(query, len(rows), rows.start, rows.stop)

    def load(self, rows: range) -> Best | None:
        if not self.n_codes_done(rows):
            return None
        query = "SELECT levels, winners FROM surface WHERE row >= ? AND row < ? ORDER BY row"
        records = self._connection.execute(query, (rows.start, rows.stop)).fetchall()
        levels = np.frombuffer(b"".join(record[0] for record in records), "<f8")
        winners = np.frombuffer(b"".join(record[1] for record in records), "<i4")
        return Best(levels.reshape(len(rows), -1), winners.reshape(len(rows), -1))

    def save(self, rows: range, n_codes: int, best: Best) -> None:
        arrays = zip(rows, best.levels.astype("<f8"), best.winners.astype("<i4"), strict=True)
        with self._connection as connection:
            for row, levels, winners in arrays:
                record = (row, n_codes, levels.tobytes(), winners.tobytes())
                connection.execute("REPLACE INTO surface VALUES (?, ?, ?, ?)", record)


@contextmanager
def opened(
    path: FilePath | None,
    identity: dict[str, Any],
    is_alias: Recognizer | None = None,
    version: int = 1,
) -> Iterator[Store]:
    """The store of the search `identity`. With no path, a temporary file that SQLite removes."""
    subject = "The search's temporary file" if path is None else f"The file {quoted(path)}"
    # SQLite would take a file of one byte for an empty one.
    if path is not None and os.path.isfile(path) and os.path.getsize(path) == 1:
        raise InputError(f"{subject} is not from symci search; {_another()}")
    database = "" if path is None else os.path.abspath(path)
    try:
        with closing(sqlite3.connect(database, timeout=1)) as connection:
            yield Store(connection, identity, subject, is_alias, version)
    except sqlite3.Error as error:
        kind = getattr(error, "sqlite_errorname", "")
        if kind.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
            raise InputError(
                f"{subject} cannot be written ({error}). Free some space; the same command resumes."
            ) from None
        cause = "another search is using it" if kind.startswith("SQLITE_BUSY") else error
        raise InputError(f"{subject} cannot be used ({cause}); {_another()}") from None
