"""Reading --scale and --demands."""

import os
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

from so_pyomo.arguments import typed
from so_pyomo.errors import InputError
from so_pyomo.workflow.choices.arguments import SCALES
from so_pyomo.workflow.choices.lists import listed

MOST_DEMANDS = 31  # a judgement: a month of days. Each adds a traffic model to the subproblem


def read_scales(given: Any) -> tuple[float, ...]:
    """Read one factor or several, as numbers or as text with commas."""
    if not isinstance(texts := listed([given] if isinstance(given, Real) else given), list) or not texts:
        raise InputError(f"--scale cannot be {given!r}. Give factors with commas, such as 1,1.3.")
    scales = tuple(float(f"{SCALES.checked('--scale', typed(text)):g}") for text in texts)
    if len(set(scales)) < len(scales):
        raise InputError(f"--scale {','.join(texts)} has a factor twice. Write decimals with a point, as in 1,1.3.")
    return scales


def named_files(files: Sequence[Path]) -> dict[str, Path]:
    """Name each route file by as little of its path as tells it from the others."""
    parts = [Path(os.path.abspath(file)).parts for file in files]
    if twice := next((file for place, file in enumerate(files) if parts[place] in parts[:place]), None):
        raise InputError(f"{twice}: is named twice in --demands. Remove one.")
    depth = 1
    while len({each[-depth:] for each in parts}) < len(parts):
        depth += 1
    return {"/".join(each[-depth:]): file for each, file in zip(parts, files, strict=True)}
