"""A traffic simulator of the user's own: a network in CSV tables, and a command that runs a plan."""
