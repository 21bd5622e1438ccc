"""Figures as text."""

import math
import re
import shlex
from collections.abc import Callable, Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

from so_pyomo.files.quoting import shell_command

UNKNOWN = "–"


def is_known(value: float | None) -> bool:
    return value is not None and not math.isnan(value)


def number(value: float | None, places: int = 1, sign: str = "") -> str:
    if value is None or math.isnan(value):
        return UNKNOWN
    rounded = round(value, places) or 0.0  # never -0.0
    return f"{rounded:{sign if rounded else ''},.{places}f}".replace("-", "\N{MINUS SIGN}")


def signed(value: float | None, places: int = 1) -> str:
    return number(value, places, "+")


def percent(share: float | None, places: int = 0) -> str:
    return UNKNOWN if share is None or math.isnan(share) else f"{number(100 * share, places)}%"


def trimmed(value: float | None, sign: str = "") -> str:
    """Write a number with as many decimals as it has, up to three."""
    return number(value, 3, sign).rstrip("0").removesuffix(".")


def in_units(length_m: float | None, unit_m: float) -> float | None:
    return length_m and round(length_m / unit_m)


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, 3)


def counted(count: float, one: str, many: str | None = None) -> str:
    return f"{count:,.0f} {one if round(count) == 1 else many or one + 's'}"


def ranges(numbers: Iterable[int]) -> str:
    """Write whole numbers as ranges, such as 0–2, 7."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def unbroken(text: str) -> str:
    """Join each figure to its unit, so that no line ends between them."""
    return re.sub(r"(?<=\d) (?=(s|m|veh)\b)", "\N{NO-BREAK SPACE}", text)


def command_again(command_line: str, folder: Path) -> str:
    """Write the command with a new --out, so that it runs and leaves these results as they are."""
    words = shlex.split(command_line)
    kept = [
        word
        for word, before in zip(words, ["", *words], strict=False)
        if "--out" not in (word.partition("=")[0], before) and word != "--overwrite"
    ]
    return shell_command([*kept, "--out", f"{folder.resolve().name}-again"])


FILTERS: dict[str, Callable[..., Any]] = {
    function.__name__: function
    for function in (number, signed, percent, trimmed, p_value, counted, ranges, unbroken, in_units)
}
