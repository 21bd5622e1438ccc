"""A run's outputs as measurements."""
