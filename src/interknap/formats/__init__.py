"""Read and write instances and results. Nothing here needs Numba."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from interknap.formats.folders import files_of as files_of
    from interknap.formats.folders import instance_files as instance_files
    from interknap.formats.reader import read as read
    from interknap.formats.results import fates as fates
    from interknap.formats.results import write_result as write_result
    from interknap.formats.writer import write as write

# Each name loads on first use, so that reading one format imports no other.
_HOMES = {
    "fates": "results",
    "files_of": "folders",
    "instance_files": "folders",
    "read": "reader",
    "write": "writer",
    "write_result": "results",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
