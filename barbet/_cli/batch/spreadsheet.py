"""A results file as CSV: a line for each row, or for each stage of a row of `mangle`."""

import csv
import io
import json
from collections.abc import Iterator
from typing import Any

from barbet._cli.batch.results import Row
from barbet._cli.tables import as_cell

_FIRST = ("file", "command", "method", "status", "seconds")
_PREFIXES = {"fates": "", "rank": ""}  # of a stage's columns; others get their field's name
_LEFT_OUT = ("format", "stages", "xor_lengths")
_USERS_TEXT = ("method", "label", "error", "warnings")


def as_csv(rows: list[Row]) -> str:
    lines = [line for row in rows for line in _lines(row)]
    columns = dict.fromkeys([*_FIRST, *(column for line in lines for column in line)])
    writer = csv.DictWriter(text := io.StringIO(), columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(lines)
    return text.getvalue()


def _lines(row: Row) -> Iterator[dict[str, Any]]:
    for stage in row.get("stages") or [{}]:
        named = {"stage" if field == "name" else field: value for field, value in stage.items()}
        yield dict(_cells({**named, **row}))


def _cells(fields: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for field, value in fields.items():
        if field in _LEFT_OUT:
            continue
        if isinstance(value, dict):
            prefix = _PREFIXES.get(field, f"{field}_")
            yield from ((prefix + key, each) for key, each in value.items())
        elif field in _USERS_TEXT:
            yield field, as_cell("; ".join(value) if isinstance(value, list) else value)
        else:
            yield field, json.dumps(value) if isinstance(value, bool | list) else value
