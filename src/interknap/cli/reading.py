"""The flags that say how to read an instance, shared by all commands that read one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import click

from interknap.cli import console, sizes
from interknap.errors import InputError

if TYPE_CHECKING:
    from interknap.formats.reader import Reading

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--budget",
        metavar="B",
        multiple=True,
        help="Supply or replace the budget: a number, or a share such as 20% of all that can be "
        "interdicted. Repeat it for several, in column order or by name (hours=40).",
    ),
    click.option("--most", type=int, metavar="K", help="Add a budget: interdict at most K items."),
    click.option(
        "--capacity",
        metavar="C",
        multiple=True,
        help="Supply or replace the capacity: a number or a share. Repeat it for several, in "
        "column order or by name (mass=40).",
    ),
    click.option(
        "--protect",
        metavar="NAMES",
        multiple=True,
        help="Items that cannot be interdicted: names, or positions from 0, separated by commas.",
    ),
    click.option(
        "--require", metavar="NAMES", multiple=True, help="Items that must be interdicted."
    ),
    click.option(
        "--column",
        metavar="ROLE=HEADER",
        multiple=True,
        help="A table's column for profit, cost, weight, name, count, protected or "
        "required (profit=Revenue).",
    ),
    click.option(
        "--all-rows",
        is_flag=True,
        help="Read every row of a table as an item: also totals, and hidden or commented rows.",
    ),
    click.option("--sheet", metavar="NAME", help="A workbook's sheet, by name or number from 1."),
    click.option(
        "--decimal",
        metavar="point|comma",
        help="A table's decimal mark, where 1,234 could be read two ways.",
    ),
    click.option("--encoding", metavar="NAME", help="Of text that is not Unicode (cp1251)."),
    click.option("--aux", metavar="FILE", help="MibS's aux file, if not beside the model."),
    click.option(
        "--format",
        metavar="NAME",
        help="ki, json, csv, tsv, xlsx, xls, ods, mps, lp or trs, if the input is not recognised.",
    ),
)


def reading_options(command: Command) -> Command:
    """Add the reading flags to a command, which takes them as `**reading`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def read_arguments(reading: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were set, as keyword arguments of `read`, in JSON's types."""
    keys = ("most", "sheet", "decimal", "encoding", "aux", "format")
    arguments = {key: reading[key] for key in keys if reading[key] is not None}
    lists = {
        "budget": "budget",
        "capacity": "capacity",
        "protect": "protected",
        "require": "required",
    }
    arguments |= {key: list(reading[flag]) for flag, key in lists.items() if reading[flag]}
    if len(reading["budget"]) == 1:  # the form in which saved batch tables know it
        arguments["budget"] = reading["budget"][0]
    if reading["all_rows"]:
        arguments["all_rows"] = True
    for pair in reading.get("column") or ():
        role, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f"--column: expected ROLE=HEADER, as in profit=Revenue, not {pair!r}")
        arguments.setdefault("columns", {}).setdefault(role.strip().lower(), []).append(header)
    return arguments


def load(
    file: str,
    reading: Mapping[str, Any],
    limits: Mapping[str, Any] | None = None,
    default_budget: str | None = None,
) -> Reading:
    """Read an instance, and say how the file was understood and if it is too large for `limits`."""
    if limits is not None:
        sizes.check_file(file, limits)
    from interknap.formats.fields import Settings
    from interknap.formats.reader import read_fully

    given = read_arguments(reading)
    settings = Settings(**{key: given.pop(key) for key in Settings._fields if key in given})
    format, budget, capacity = (given.pop(key, None) for key in ("format", "budget", "capacity"))
    loaded = read_fully(file, settings, format, budget, capacity, default_budget, **given)
    for note in loaded.notes:
        console.say(note)
    return loaded
