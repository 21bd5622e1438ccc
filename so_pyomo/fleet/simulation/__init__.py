"""Measuring rules on concurrent sample paths."""
