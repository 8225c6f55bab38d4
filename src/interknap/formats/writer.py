"""From an `Instance` to a file."""

from collections.abc import Iterator

from interknap.errors import InputError
from interknap.formats.detect import WRITABLE
from interknap.formats.json_text import json_text
from interknap.formats.ki import ki_text
from interknap.formats.mibs.export import aux_target, write_mibs
from interknap.formats.numerals import warn_of_fractions
from interknap.formats.source import FilePath, as_path, suffix_of
from interknap.formats.tables.export import write_table
from interknap.formats.writing import write_text
from interknap.inputs.checks import Number, brief
from interknap.instance import Instance, budgets_of, capacities_of


def write(instance: Instance, path: FilePath, *, format: str | None = None) -> None:
    """Write an instance, whole or not at all. A warning names whatever the format cannot hold.

    The extension gives the format, unless `format` does: "ki", "json", "csv", "tsv", "xlsx",
    or "mps" or "lp" for MibS, which also writes the `.aux` file. A further `.gz` packs the file.
    "-" is standard output.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"instance: expected an Instance, not {brief(instance)}")
    format = _target_format(path, format)
    if format in ("mps", "lp"):
        write_mibs(instance, path, format)
    elif format in ("ki", "json"):
        write_text(ki_text(instance) if format == "ki" else json_text(instance), path)
    else:
        write_table(instance, path, format)
    warn_of_fractions(_unusual_numbers(instance))


def files_written(path: FilePath, format: str | None = None) -> list[FilePath]:
    is_pair = _target_format(path, format) in ("mps", "lp") and path != "-"
    return [path, aux_target(path)] if is_pair else [path]


def _target_format(path: FilePath, format: str | None) -> str:
    chosen = format or ("json" if path == "-" else suffix_of(as_path(path))[1:])
    if chosen not in WRITABLE:
        cause = f"the format {brief(format)}" if format else "the extension"
        raise InputError(f"{path}: {cause} is none of {', '.join(WRITABLE)}")
    return chosen


def _unusual_numbers(instance: Instance) -> Iterator[Number]:
    yield from (*budgets_of(instance), *capacities_of(instance))
    for row in (instance.profits, instance.weights, instance.costs):
        if row.dtype == object:
            yield from row.flat
