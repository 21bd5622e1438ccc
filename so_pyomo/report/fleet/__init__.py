"""The page of a fleet command."""
