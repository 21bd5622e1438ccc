"""The metamodels, and how each is fitted to the runs."""
