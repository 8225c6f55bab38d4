"""A solver for knapsack interdiction.

A leader interdicts items within a budget; a follower then packs the most profit from what is
left. `solve` finds the plan that holds that profit lowest, with a proved bound.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from interknap.batch import batch as batch
    from interknap.cheapest import Cheapest as Cheapest
    from interknap.cheapest import cheapest as cheapest
    from interknap.compile_kernels import compile_kernels as compile_kernels
    from interknap.errors import InputError as InputError
    from interknap.errors import Interrupted as Interrupted
    from interknap.evaluate import evaluate as evaluate
    from interknap.formats import fates as fates
    from interknap.formats import read as read
    from interknap.formats import write as write
    from interknap.formats import write_result as write_result
    from interknap.fortify import Fortification as Fortification
    from interknap.fortify import fortify as fortify
    from interknap.generate import generate as generate
    from interknap.importance import Importance as Importance
    from interknap.importance import ItemImportance as ItemImportance
    from interknap.importance import importance as importance
    from interknap.instance import Instance as Instance
    from interknap.report.page import write_report as write_report
    from interknap.report.plots import plot_importance as plot_importance
    from interknap.report.plots import plot_items as plot_items
    from interknap.report.plots import plot_sweep as plot_sweep
    from interknap.report.plots import plot_usage as plot_usage
    from interknap.result import Evaluation as Evaluation
    from interknap.result import Result as Result
    from interknap.result import Status as Status
    from interknap.result import Update as Update
    from interknap.solve import solve as solve
    from interknap.sweep import Sweep as Sweep
    from interknap.sweep import sweep as sweep

__version__ = "0.1.0"

# Each name loads on first use, so that `interknap --help` does not wait for NumPy and Numba.
_HOMES = {
    "Cheapest": "cheapest",
    "Evaluation": "result",
    "Fortification": "fortify",
    "Importance": "importance",
    "InputError": "errors",
    "Instance": "instance",
    "Interrupted": "errors",
    "ItemImportance": "importance",
    "Result": "result",
    "Status": "result",
    "Sweep": "sweep",
    "Update": "result",
    "batch": "batch",
    "cheapest": "cheapest",
    "compile_kernels": "compile_kernels",
    "evaluate": "evaluate",
    "fates": "formats",
    "fortify": "fortify",
    "generate": "generate",
    "importance": "importance",
    "plot_importance": "report.plots",
    "plot_items": "report.plots",
    "plot_sweep": "report.plots",
    "plot_usage": "report.plots",
    "read": "formats",
    "solve": "solve",
    "sweep": "sweep",
    "write": "formats",
    "write_report": "report.page",
    "write_result": "formats",
}
__all__ = sorted(_HOMES)


class _Package(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'interknap' has no attribute {name!r}")
        export = getattr(import_module(f"interknap.{_HOMES[name]}"), name)
        setattr(self, name, export)
        return export

    def __setattr__(self, name: str, value: object) -> None:
        # Importing the module `solve` must not hide the function `solve`.
        if not (name in _HOMES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return [*__all__, "__version__"]


sys.modules[__name__].__class__ = _Package
