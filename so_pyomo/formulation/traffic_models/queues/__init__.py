"""M/M/1/k formulas, and queueing networks as Pyomo components."""
