"""Telling a quoted cell that runs over several lines from a stray quote, which would swallow the rows after it."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator

from so_pyomo.files.tables.spreadsheet import Header

_MOST_LINES_IN_A_CELL = 100  # a judgement


def split_line(line: str, header: Header) -> list[str]:
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=header.separator), [])


def ends_in_quotes(line: str, header: Header) -> bool:
    return '"' in line and split_line(line.rstrip("\n") + "\n", header)[-1].endswith("\n")


def whole_rows(text: str, read_line: Callable[[], str], header: Header) -> Iterator[tuple[str, int, bool]]:
    """Each row as one line, with the number of lines that it took, and whether it had a stray quote.

    `read_line` gives the lines after `text`, for a cell that runs past its end.
    """
    lines = deque(text.removesuffix("\n").split("\n"))
    while lines:
        row, count = lines.popleft(), 1
        while ends_in_quotes(row, header):
            while len(lines) < _MOST_LINES_IN_A_CELL and _closing(lines) is None and (line := read_line()):
                lines.append(line.removesuffix("\n"))
            if not (more := _rest_of_cell(row, lines, header)):
                yield _without_last_quote(row, header), count, True
                break
            row, count = " ".join([row, *(lines.popleft() for _ in range(more))]), count + more
        else:
            yield row, count, False


def _closing(lines: deque[str]) -> int | None:
    """The first line with a quote that is not doubled."""
    near = zip(range(_MOST_LINES_IN_A_CELL), lines, strict=False)
    return next((number for number, line in near if '"' in line.replace('""', "")), None)


def _rest_of_cell(row: str, lines: deque[str], header: Header) -> int:
    """How many more lines the open cell takes. 0 if it never closes as a cell should, or would swallow a row."""
    last = _closing(lines)
    if last is None or not re.match(rf'[^"]*" *({re.escape(header.separator)}|$)', lines[last].replace('""', "")):
        return 0
    # The two ends of a cell share one row's separators, so only one of them can look like a whole row.
    spanned = [row, *(lines[number] for number in range(last + 1))]
    like_rows = sum(line.count(header.separator) >= len(header.names) - 1 for line in spanned)
    return last + 1 if like_rows < 2 else 0


def _without_last_quote(row: str, header: Header) -> str:
    *closed, rest = split_line(row, header)
    cells = (cell.replace('"', '""') for cell in (*closed, *rest.split(header.separator)))
    return header.separator.join(f'"{cell}"' for cell in cells)
