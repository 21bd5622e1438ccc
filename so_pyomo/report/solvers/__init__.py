"""The page of a solver study."""
