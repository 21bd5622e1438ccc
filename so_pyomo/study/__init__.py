"""Batches of searches, and the statistics that compare them."""
