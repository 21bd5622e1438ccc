"""The page of a signal search."""
