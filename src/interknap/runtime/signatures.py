"""Every kernel of the package, and the argument types that its annotations declare."""

import pkgutil
from collections.abc import Iterator
from importlib import import_module
from itertools import product
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from interknap.runtime.arrays import READ_ONLY, STRIDED
from interknap.runtime.kernels import Kernel

_LAYERS_WITH_KERNELS = ("knapsack", "problem", "relaxation", "exact")


def all_kernels() -> list[Kernel]:
    """Those that Python calls."""
    found: dict[str, Kernel] = {}
    for layer in _LAYERS_WITH_KERNELS:
        package = import_module(f"interknap.{layer}")
        modules = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for module in (package, *(import_module(module.name) for module in modules)):
            for value in vars(module).values():
                if isinstance(value, Kernel) and not value.is_inner:
                    found[value.name] = value
    return list(found.values())


def examples(kernel: Kernel) -> list[tuple[Any, ...]]:
    """Arguments of each signature. All uses of one union take the same member of it."""
    annotations = _annotations(kernel.function)
    unions = list(dict.fromkeys(union for one in annotations for union in _unions(one)))
    choices = (dict(zip(unions, pick, strict=True)) for pick in product(*map(get_args, unions)))
    return [tuple(_example(one, choice) for one in annotations) for choice in choices]


def _annotations(owner: Any) -> list[Any]:
    hints = get_type_hints(owner, include_extras=True)
    return [hint for name, hint in hints.items() if name != "return"]


def _unions(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (Union, UnionType):
        yield annotation
    elif get_origin(annotation) is Annotated:
        yield from _unions(get_args(annotation)[0])
    elif hasattr(annotation, "_fields"):
        for field in _annotations(annotation):
            yield from _unions(field)


def _example(annotation: Any, choice: dict[Any, Any], details: tuple[Any, ...] = ()) -> Any:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (Union, UnionType):
        return _example(choice[annotation], choice, details)
    if origin is Annotated:
        return _example(parts[0], choice, details + parts[1:])
    if origin is tuple:
        return tuple(_example(part, choice) for part in parts)
    if hasattr(annotation, "_fields"):
        return annotation(*(_example(field, choice) for field in _annotations(annotation)))
    if origin is None:
        return annotation()
    cell = parts[-1]  # some versions of NumPy keep the alias, and others spell out its `dtype`
    return _array(get_args(cell)[0] if get_args(cell) else cell, details)


def _array(cell: Any, details: tuple[Any, ...]) -> np.ndarray[Any, Any]:
    cell = next((detail for detail in details if isinstance(detail, np.dtype)), cell)
    dimensions = next((detail for detail in details if isinstance(detail, int)), 1)
    words = [detail for detail in details if isinstance(detail, str)]
    array = np.zeros((3,) * dimensions, cell)
    array.flags.writeable = READ_ONLY not in words
    return array[..., ::2] if STRIDED in words else array
