"""A search with a large simulator and a small one: which of them runs, and how their runs compare."""
