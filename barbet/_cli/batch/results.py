"""The results file: one JSON row a line, which survives being killed at any moment."""

import contextlib
import fcntl
import json
from collections.abc import Iterable, Iterator
from typing import IO, Any

from cnftools import BarbetError
from cnftools._io.output import atomic_output, sync_file, sync_name

FORMAT_VERSION = 1
STATUSES = ("ok", "timeout", "memory", "error")
_ROW_START = b'{"format": '
_REQUIRED = {"command": str, "file": str, "method": str, "status": str, "seconds": int | float}

Row = dict[str, Any]


def key_of(row: Row) -> tuple[str, str, str]:
    return row["command"], row["file"], row["method"]


def without_superseded(rows: list[Row]) -> list[Row]:
    """A row with no digest may be of other contents, so it stands only until one has been made."""
    known = {key_of(row) for row in rows if "sha256" in row}
    return [row for row in rows if "sha256" in row or key_of(row) not in known]


def parse_rows(data: bytes, name: str) -> tuple[list[Row], int]:
    """The rows, and how many bytes they take: a last line that was cut off is left out."""
    rows, length = [], 0
    for number, line in enumerate(data.splitlines(keepends=True), 1):
        try:
            row = json.loads(line.decode("utf-8-sig")) if line.strip() else None
        except ValueError:
            if not line.endswith(b"\n") and _ROW_START.startswith(line[: len(_ROW_START)]):
                break
            row = line
        if row is not None:
            rows.append(_checked(row, f"{name}: line {number}"))
        length += len(line)
    return rows, length


def _checked(row: Any, place: str) -> Row:
    version = row.get("format") if isinstance(row, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise BarbetError(f"{place}: format version {version} needs a newer release of barbet")
    if version != FORMAT_VERSION or not all(
        isinstance(row.get(field), kind) for field, kind in _REQUIRED.items()
    ):
        raise BarbetError(f"{place}: this is not a row of batch results")
    return dict(row)


def _line(row: Row) -> bytes:
    return json.dumps({"format": FORMAT_VERSION, **row}).encode() + b"\n"


class Results:
    def __init__(self, path: str, stack: contextlib.ExitStack) -> None:
        self._path, self._stack = path, stack
        file = self._file = stack.enter_context(_locked(path))
        file.seek(0)
        data = file.read()
        self.rows, length = parse_rows(data, path)
        file.truncate(length)
        if length and not data[:length].endswith(b"\n"):
            file.write(b"\n")

    def append(self, row: Row) -> None:
        self._file.write(_line(row))
        sync_file(self._file)
        self.rows.append(row)

    def keep_only(self, rows: Iterable[Row]) -> None:
        """The old file stays locked too, since another batch may have it open already."""
        if len(kept := list(rows)) < len(self.rows):
            with atomic_output(self._path, packs=False) as file:
                file.writelines(map(_line, kept))
            self.rows, self._file = kept, self._stack.enter_context(_locked(self._path))


@contextlib.contextmanager
def opened(path: str) -> Iterator[Results]:
    with contextlib.ExitStack() as stack:
        yield Results(path, stack)


@contextlib.contextmanager
def _locked(path: str) -> Iterator[IO[bytes]]:
    with open(path, "a+b") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise BarbetError(f"{path}: another batch is writing to this file") from None
        except OSError:  # some cluster file systems have no locks
            pass
        sync_name(path)
        yield file
