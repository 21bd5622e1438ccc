"""Student's confidence interval for a mean."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

CONFIDENCE = 0.95
SIGNIFICANCE = 0.05


def half_width(sample: ArrayLike) -> Any:
    """Return the half-width of the mean's confidence interval, by column for a table. Under two values give NaN."""
    values = np.asarray(sample, dtype=float)
    if len(values) < 2:
        return math.nan
    widths = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std(axis=0, ddof=1) / math.sqrt(len(values))
    return widths if values.ndim > 1 else float(widths)
