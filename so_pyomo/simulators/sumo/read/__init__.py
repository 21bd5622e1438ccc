"""A scenario's files, read once."""
