"""This package holds the trust-region search. It knows nothing of traffic."""
