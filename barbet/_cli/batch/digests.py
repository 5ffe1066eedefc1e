"""Ties a row to the bytes that it was made from."""

import hashlib
import os
from collections.abc import Iterable

from barbet._cli.batch.results import Row


def digest_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def outdated(rows: list[Row], files: Iterable[str]) -> list[bool]:
    """For each row, whether its file is one of these and has other contents now.

    One that cannot be read keeps its rows, or a disk that is not mounted would cost them all.
    """
    with_digest = {row["file"] for row in rows if "sha256" in row}
    now = {file: digest for file in files if file in with_digest and (digest := _present(file))}
    return [
        "sha256" in row and row["sha256"] != now.get(row["file"], row["sha256"]) for row in rows
    ]


def _present(path: str) -> str | None:
    if os.path.exists(path) and not os.path.isfile(path):
        return "a pipe, which reading would empty"
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
