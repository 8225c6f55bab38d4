"""The flags that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

from interknap.inputs.options import METHODS, checked_options

_Command = TypeVar("_Command", bound=Callable[..., Any])


class Share(click.ParamType):
    """A share such as 0.01, also written 1%."""

    name = "share"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = str(value).strip()
        try:
            return float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
        except ValueError:
            self.fail(f"{value!r} is not a share such as 0.01 or 1%", param, ctx)


_SOLVER_FLAGS: dict[str, dict[str, Any]] = {
    "method": {
        "type": click.Choice(METHODS),
        "help": "exact proves optimality; the other two approximate.  [default: exact]",
    },
    "epsilon": {"type": float, "metavar": "E", "help": "Accuracy of fptas.  [default: 0.1]"},
    "gap": {
        "type": Share(),
        "metavar": "G",
        "help": "Stop once within this share of optimal, such as 0.01 or 1%.  [default: 0]",
    },
    "time_limit": {"type": float, "metavar": "S"},
    "threads": {"type": int, "metavar": "N", "help": "Most threads for each solve."},
    "memory_limit": {"metavar": "SIZE", "help": "Memory for each solve.  [default: 2GB]"},
}


def solver_flags(command: _Command, time_help: str = "Seconds for each solve") -> _Command:
    for name, settings in reversed(_SOLVER_FLAGS.items()):
        if name == "time_limit":
            settings = settings | {"help": f"{time_help}, or inf.  [default: 60]"}
        command = click.option(f"--{name.replace('_', '-')}", **settings)(command)
    return command


def question_flags(command: _Command) -> _Command:
    return solver_flags(command, "Seconds for the whole question")


def take_solver_arguments(flags: dict[str, Any]) -> dict[str, Any]:
    """Remove the solver's flags from `flags`; return those that were given, once checked."""
    taken = {name: flags.pop(name) for name in _SOLVER_FLAGS}
    given = {name: value for name, value in taken.items() if value is not None}
    checked_options(**given)
    return given


json_flag = click.option("--json", "as_json", is_flag=True, help="Print the whole result as JSON.")
output_flag = click.option(
    "--output", "-o", metavar="FILE", help="Save the result as .json, .csv or .xlsx."
)
_report_flag = click.option(
    "--report", metavar="FILE.html", help="Save a page with pictures that works offline."
)


def delivery_flags(command: _Command) -> _Command:
    return json_flag(output_flag(_report_flag(command)))
