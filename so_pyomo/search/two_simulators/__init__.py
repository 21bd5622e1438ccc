"""A search that also runs a cheap simulator (Osorio and Selvam)."""
