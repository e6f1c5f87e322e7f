"""A quicker import of Pyomo."""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType

UNUSED_MODULES = ("scipy.stats", "scipy.integrate")


def import_pyomo() -> None:
    """Import Pyomo's core without the parts of SciPy that it loads in advance, a third of a short run's time.

    They seem to be loaded only during this import. SciPy loads them if they are ever asked for.
    """
    if "pyomo.core" in sys.modules:
        return
    absent = [name for name in UNUSED_MODULES if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in absent})
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in absent:
            del sys.modules[name]
    import_module("pyomo.core")
