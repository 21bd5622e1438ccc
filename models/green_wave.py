"""A green wave: each green starts when the platoon from the signal before arrives. For the arterial example:

so-pyomo optimize arterial.sumocfg --vary splits,cycle,offsets --edit-model green_wave.py
"""

from itertools import pairwise

SIGNALS = ["1", "2", "3", "4"]  # in the order of travel; phase 0 of each serves the arterial
SPACING_M = 150
SPEED_KM_H = 36


def edit(model):
    travel_s = round(SPACING_M / (SPEED_KM_H / 3.6))  # plans are in whole seconds

    @model.Constraint(list(pairwise(SIGNALS)))
    def green_wave(m, behind, ahead):
        return m.offset[ahead] - m.offset[behind] == travel_s  # modulo the cycle
