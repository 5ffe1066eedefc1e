"""The results file: one JSON row a line, which survives being killed at any moment."""

import contextlib
import fcntl
import json
from collections.abc import Iterator
from typing import IO, Any

from cnftools import BarbetError
from cnftools._dimacs.atomic_output import sync_file, sync_name

FORMAT_VERSION = 1
STATUSES = ("ok", "timeout", "memory", "error")
_ROW_START = b'{"format": '
_REQUIRED = {"command": str, "file": str, "method": str, "status": str, "seconds": int | float}

Row = dict[str, Any]


def key_of(row: Row) -> tuple[str, str, str]:
    return row["command"], row["file"], row["method"]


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


class Results:
    def __init__(self, file: IO[bytes], name: str) -> None:
        self._file = file
        file.seek(0)
        data = file.read()
        self.rows, length = parse_rows(data, name)
        file.truncate(length)
        if length and not data[:length].endswith(b"\n"):
            file.write(b"\n")

    def append(self, row: Row) -> None:
        self._file.write(json.dumps({"format": FORMAT_VERSION, **row}).encode() + b"\n")
        sync_file(self._file)
        self.rows.append(row)


@contextlib.contextmanager
def opened(path: str) -> Iterator[Results]:
    with open(path, "a+b") as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise BarbetError(f"{path}: another batch is writing to this file") from None
        except OSError:  # some cluster file systems have no locks
            pass
        sync_name(path)
        yield Results(file, path)
