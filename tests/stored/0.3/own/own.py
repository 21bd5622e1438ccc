import so_pyomo


def objective(run):
    return run.trips.delay_s.quantile(0.9)


limits = [so_pyomo.Limit("stops", at_most=2)]
