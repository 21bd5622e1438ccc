"""This package holds a Pyomo model as arrays, with its values and derivatives."""
