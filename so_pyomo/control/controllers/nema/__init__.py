"""NEMA control, with its rings and barriers."""
