"""Simulation-based optimisation in transport."""
