"""The flags that say how to read an instance, shared by all commands that read one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

import click

from interknap.cli import console
from interknap.errors import InputError

if TYPE_CHECKING:
    from interknap.instance import Instance

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--budget",
        metavar="B",
        help="Supply or replace the budget: a number, or a share of all costs such as 20%.",
    ),
    click.option(
        "--capacity",
        metavar="C",
        multiple=True,
        help="Supply or replace the capacity: a number or a share. Repeat it for several, in "
        "column order or by name (mass=40).",
    ),
    click.option(
        "--column",
        metavar="ROLE=HEADER",
        multiple=True,
        help="A table's column for profit, cost, weight, name or count (profit=Revenue).",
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
        help="ki, json, csv, tsv, xlsx, mps, lp or trs, if the input is not recognised.",
    ),
)


def reading_options(command: Command) -> Command:
    """Add the reading flags to a command, which takes them as `**reading`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def read_arguments(reading: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were set, as keyword arguments of `read`, in JSON's types."""
    keys = ("budget", "sheet", "decimal", "encoding", "aux", "format")
    arguments = {key: reading[key] for key in keys if reading.get(key) is not None}
    if reading.get("capacity"):
        arguments["capacity"] = list(reading["capacity"])
    for pair in reading.get("column") or ():
        role, equals, header = pair.partition("=")
        if not equals:
            raise InputError(f"--column: expected ROLE=HEADER, as in profit=Revenue, not {pair!r}")
        arguments.setdefault("columns", {}).setdefault(role.strip().lower(), []).append(header)
    return arguments


def load(
    file: str, reading: Mapping[str, Any], default_budget: int | str | None = None
) -> Instance:
    """Read an instance, and say on standard error how the file was understood."""
    from interknap.formats.fields import Settings
    from interknap.formats.reader import read_with_notes

    given = read_arguments(reading).get
    settings = Settings(*map(given, Settings._fields))
    instance, notes = read_with_notes(
        file, settings, given("format"), given("budget"), given("capacity"), default_budget
    )
    for note in notes:
        console.say(note)
    return instance
