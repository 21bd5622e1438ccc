"""The `delay` traffic model."""
