"""Replace the service rate of the side roads by one that loses time at each start. For the arterial example:

so-pyomo optimize arterial.sumocfg --traffic-model compact --edit-model service_rate.py
"""

SATURATION_VEH_H = 1600
LOST_S = 3
PHASE_OF_LANE = {"north1-1_0": ("1", 2), "north3-3_0": ("3", 2), "north4-4_0": ("4", 2)}


def edit(model):
    for lane in PHASE_OF_LANE:
        model.service_rate_equation[lane].deactivate()

    @model.Constraint(list(PHASE_OF_LANE))
    def service_rate_with_lost_time(m, lane):
        signal, phase = PHASE_OF_LANE[lane]
        return m.service_rate[lane] == SATURATION_VEH_H * (m.green[signal, phase] - LOST_S) / m.cycle[signal]
