"""Rebalancing a mobility-on-demand fleet, after Swaszek and Cassandras. Names not listed here are internal."""

import lazy_loader

# The names in __init__.pyi load on first use, so that the command line starts at once.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
