"""Transferring the observations of a part to another structure's model of it."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from so_pyomo.modelling.problem import Part, Point, Rows, Term
from so_pyomo.search.metamodels.fit import PartFit

TermKey = tuple[str, Hashable]  # the name and the index of its weight


class Observations(NamedTuple):
    """These are one part's runs under one model."""

    terms: dict[TermKey, Point]  # each term's value in each run
    fitted: dict[TermKey, float]
    observed: Point
    run_weights: Point

    @classmethod
    def of(cls, fit: PartFit) -> "Observations":
        keys, (design, observed, run_weights) = list(map(key_of, fit.part.terms)), fit.own_rows
        fitted = dict(zip(keys, fit.weights.tolist(), strict=True))
        return cls(dict(zip(keys, design.T, strict=True)), fitted, observed, run_weights)

    def rows_for(self, part: Part, trust: float, carries_over: Callable[[TermKey], bool]) -> Rows:
        """Give the runs less the fitted effect of each term that the part lacks, or that means something else there."""
        keys, none = list(map(key_of, part.terms)), np.zeros(len(self.observed))
        kept = {key: values for key, values in self.terms.items() if key in keys and carries_over(key)}
        rest = sum((self.fitted[key] * values for key, values in self.terms.items() if key not in kept), none)
        design = np.column_stack([kept.get(key, none) for key in keys])
        return Rows(design, self.observed - rest, trust * self.run_weights)


def key_of(term: Term) -> TermKey:
    return term.weight.parent_component().local_name, term.weight.index()


def fit_to_transferred(parts: Iterable[Part], transferred: Mapping[str, Rows]) -> None:
    for part in parts:
        if part.name in transferred:
            part.set_weights(PartFit(part, transferred[part.name]).weights)
