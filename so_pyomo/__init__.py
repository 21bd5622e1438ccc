"""Simulation-based optimisation in transport.

What this package and `so_pyomo.fleet` export is public. Every other module is internal.
"""

import lazy_loader

# The names in __init__.pyi load on first use, so that the command line starts at once.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    return _load(name)
