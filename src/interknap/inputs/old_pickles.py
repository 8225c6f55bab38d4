"""Version 0.1.0 pickled an `Instance` with private parts, whose modules have since moved."""

import sys
from types import ModuleType

_MOVED = {"interknap.integer_form": "IntegerForm", "interknap.quantities.units": "Multiples"}


class _Discarded:
    """Stands in for a private part. The instance is rebuilt from its public arguments."""

    def __init__(self, *_: object) -> None:
        pass


def allow_old_pickles() -> None:
    """A pickle names `Instance` before its parts, so this runs before they are looked up."""
    for module, name in _MOVED.items():
        setattr(sys.modules.setdefault(module, ModuleType(module)), name, _Discarded)
