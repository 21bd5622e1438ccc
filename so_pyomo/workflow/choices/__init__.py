"""The options of a signal search: their meaning, their checks, and their text."""
