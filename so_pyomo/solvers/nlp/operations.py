"""This defines the elementary operations of an expression, with their first and second derivatives, on whole arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

Formula = Callable[..., np.ndarray | float]


@dataclass(frozen=True)
class Operation:
    """An operation has one or two arguments. Its derivatives take its value `y`, and then the arguments."""

    value: Callable[..., np.ndarray]
    slopes: tuple[Formula, ...]
    curvatures: Mapping[tuple[int, int], Formula] = field(default_factory=dict)


def strong_zero_product(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Multiply so that zero times anything is zero, and an undefined term that is switched off does no harm."""
    return np.where((a == 0) | (b == 0), 0.0, a * b)


def _smooth(value: Callable[..., np.ndarray], slope: Formula, curvature: Formula) -> Operation:
    return Operation(value, (slope,), {(0, 0): curvature})


def _flat(value: Callable[..., np.ndarray], arguments: int) -> Operation:
    return Operation(value, (lambda *_: 0.0,) * arguments)


OPERATIONS: dict[str, Operation] = {
    "product": Operation(np.multiply, (lambda y, a, b: b, lambda y, a, b: a), {(0, 1): lambda y, a, b: 1.0}),
    "division": Operation(
        np.divide,
        (lambda y, a, b: 1 / b, lambda y, a, b: -y / b),
        {(0, 1): lambda y, a, b: -1 / b**2, (1, 1): lambda y, a, b: 2 * y / b**2},
    ),
    "power": Operation(
        np.power,
        (lambda y, a, b: strong_zero_product(b, a ** (b - 1)), lambda y, a, b: strong_zero_product(y, np.log(a))),
        {
            (0, 0): lambda y, a, b: strong_zero_product(b * (b - 1), a ** (b - 2)),
            (0, 1): lambda y, a, b: a ** (b - 1) * (1 + b * np.log(a)),
            (1, 1): lambda y, a, b: strong_zero_product(y, np.log(a) ** 2),
        },
    ),
    "square": _smooth(np.square, lambda y, a: 2 * a, lambda y, a: 2.0),
    "sqrt": _smooth(np.sqrt, lambda y, a: 0.5 / y, lambda y, a: -0.25 / (a * y)),
    "exp": _smooth(np.exp, lambda y, a: y, lambda y, a: y),
    "log": _smooth(np.log, lambda y, a: 1 / a, lambda y, a: -1 / a**2),
    "log10": _smooth(np.log10, lambda y, a: 1 / (a * np.log(10)), lambda y, a: -1 / (a**2 * np.log(10))),
    "sin": _smooth(np.sin, lambda y, a: np.cos(a), lambda y, a: -y),
    "cos": _smooth(np.cos, lambda y, a: -np.sin(a), lambda y, a: -y),
    "tan": _smooth(np.tan, lambda y, a: 1 + y**2, lambda y, a: 2 * y * (1 + y**2)),
    "sinh": _smooth(np.sinh, lambda y, a: np.cosh(a), lambda y, a: y),
    "cosh": _smooth(np.cosh, lambda y, a: np.sinh(a), lambda y, a: y),
    "tanh": _smooth(np.tanh, lambda y, a: 1 - y**2, lambda y, a: -2 * y * (1 - y**2)),
    "asin": _smooth(np.arcsin, lambda y, a: (1 - a**2) ** -0.5, lambda y, a: a * (1 - a**2) ** -1.5),
    "acos": _smooth(np.arccos, lambda y, a: -((1 - a**2) ** -0.5), lambda y, a: -a * (1 - a**2) ** -1.5),
    "atan": _smooth(np.arctan, lambda y, a: 1 / (1 + a**2), lambda y, a: -2 * a / (1 + a**2) ** 2),
    "asinh": _smooth(np.arcsinh, lambda y, a: (a**2 + 1) ** -0.5, lambda y, a: -a * (a**2 + 1) ** -1.5),
    "acosh": _smooth(np.arccosh, lambda y, a: (a**2 - 1) ** -0.5, lambda y, a: -a * (a**2 - 1) ** -1.5),
    "atanh": _smooth(np.arctanh, lambda y, a: 1 / (1 - a**2), lambda y, a: 2 * a / (1 - a**2) ** 2),
    # Smooth only piecewise: each has the derivative of the piece that it is on.
    "abs": Operation(np.abs, (lambda y, a: np.sign(a),)),
    "max": Operation(np.maximum, (lambda y, a, b: a >= b, lambda y, a, b: a < b)),
    "min": Operation(np.minimum, (lambda y, a, b: a <= b, lambda y, a, b: a > b)),
    "when": Operation(lambda a, b: np.where(a != 0, b, 0.0), (lambda y, a, b: 0.0, lambda y, a, b: a != 0)),
    "floor": _flat(np.floor, 1),
    "ceil": _flat(np.ceil, 1),
    "<": _flat(np.less, 2),
    "<=": _flat(np.less_equal, 2),
    "==": _flat(np.equal, 2),
}
