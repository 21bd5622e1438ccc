"""Student's confidence interval for a mean."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

CONFIDENCE = 0.95
SIGNIFICANCE = 0.05


def half_width(sample: ArrayLike) -> float:
    """NaN for fewer than two values."""
    values = np.asarray(sample, dtype=float)
    if len(values) < 2:
        return math.nan
    return float(stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * values.std(ddof=1) / math.sqrt(len(values)))
