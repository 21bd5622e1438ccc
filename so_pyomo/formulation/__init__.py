"""The Pyomo model of a signal problem."""
