"""Signals, plans and the analytical models of them. Knows nothing of SUMO."""
