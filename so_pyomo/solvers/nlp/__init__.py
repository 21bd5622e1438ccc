"""Holds a Pyomo model as arrays, with its values and derivatives."""
