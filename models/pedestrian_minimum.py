"""Give pedestrians time to cross. For the arterial example:

so-pyomo optimize arterial.sumocfg --edit-model pedestrian_minimum.py
"""

START_S = 7.0  # to step off the kerb
WALKING_SPEED_M_S = 1.2
CROSSING_M = {("1", 2): 14.0, ("3", 2): 18.0}  # by the signal, and the phase in which people walk


def edit(model):
    @model.Constraint(list(CROSSING_M))
    def pedestrian_minimum(m, signal, phase):
        return m.green[signal, phase] >= START_S + CROSSING_M[signal, phase] / WALKING_SPEED_M_S
