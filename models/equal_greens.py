"""Two signals that one controller runs must show the same greens. For the arterial example:

so-pyomo optimize arterial.sumocfg --edit-model equal_greens.py
"""

FIRST, SECOND = "2", "3"


def edit(model):
    @model.Constraint([phase for signal, phase in model.phases if signal == FIRST])
    def equal_greens(m, phase):
        return m.green[FIRST, phase] == m.green[SECOND, phase]
