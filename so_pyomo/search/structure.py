"""A structure is a plan's discrete choices, such as its phases. It owns its subproblem, its radius and its fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from so_pyomo.modelling.problem import Candidate, Point
from so_pyomo.search.metamodels.caps import Caps
from so_pyomo.search.metamodels.fitted_rules import FittedRules
from so_pyomo.search.metamodels.limits import NoLimits
from so_pyomo.search.metamodels.metamodel import Metamodel
from so_pyomo.search.proposals import Proposer
from so_pyomo.search.trust_region.radius import TrustRegion
from so_pyomo.search.trust_region.sampling import Sampling

Choices = Mapping[str, Any]  # what differs from the existing plan's structure


@dataclass(frozen=True, eq=False)
class Structure:
    proposer: Proposer
    metamodel: Metamodel
    limits: NoLimits
    rules: FittedRules
    caps: Caps
    region: TrustRegion
    sampling: Sampling
    choices: Choices = field(default_factory=dict)

    def merit(self, candidates: Sequence[Candidate], values: ArrayLike) -> Point:
        """Give the user's objective at each point, with these values in place of the metamodel."""
        return self.metamodel.objective.merit(np.array([each.state for each in candidates]), np.array(values))
