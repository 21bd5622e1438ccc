"""Changing a model for the length of a `with` block."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import pyomo.environ as pyo

from so_pyomo.modelling.problem import Component


@contextmanager
def switched(components: Sequence[Component]) -> Iterator[None]:
    """Deactivate the active components, and activate the others."""

    def switch() -> None:
        for component in components:
            component.deactivate() if component.active else component.activate()

    switch()
    try:
        yield
    finally:
        switch()


@contextmanager
def relaxed(integers: Sequence[Component]) -> Iterator[None]:
    """Let integer variables take any value within their bounds."""
    as_found = [(each, each.domain, each.lower, each.upper) for each in integers]
    for each in integers:
        each.bounds, each.domain = each.bounds, pyo.Reals
    try:
        yield
    finally:
        for each, domain, lower, upper in as_found:
            each.domain, each.lower, each.upper = domain, lower, upper
