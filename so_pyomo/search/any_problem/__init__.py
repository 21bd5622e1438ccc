"""The search for any Pyomo model and any simulator."""
