"""The trust-region search. Knows nothing of traffic."""
