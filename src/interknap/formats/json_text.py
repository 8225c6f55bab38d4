"""The native JSON, and the JSON with `leader weights` keys of Beck, Ljubić and Schmidt."""

import json
import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from interknap.errors import InputError
from interknap.formats.fields import ARGUMENTS, FIRST_ARGUMENTS, Fields
from interknap.formats.numerals import INFINITY, LONGEST_NUMERAL, numeral, numerals, signed_number
from interknap.formats.other_files import MANY_INSTANCES, PLAIN_KNAPSACK
from interknap.formats.single_floats import without_float32_error
from interknap.inputs.checks import TOO_LONG, Row, brief
from interknap.inputs.limits import MAX_NESTING
from interknap.instance import Instance, budgets_of, capacities_of

if TYPE_CHECKING:
    from interknap.formats.tables.grid import Grid

VERSION = 2
_VISIBLE = re.compile(r"\S")
_LEADER_KEYS = {
    "profits": "profits",
    "follower weights": "weights",
    "leader weights": "costs",
    "leader budget": "budget",
    "follower budget": "capacity",
}


def loaded(text: str) -> Any:
    """Any JSON value, with exact decimals, within the limits, and with no key given twice.

    Objects that follow one another, as in JSON Lines, make a list.
    """

    def line_at(position: int) -> int:
        return text.count("\n", 0, position) + 1

    def past_space(position: int) -> int:
        found = _VISIBLE.search(text, position)
        return found.start() if found else len(text)

    def decimal(token: str) -> Any:
        if len(token) <= 16 and "e" not in token and "E" not in token:
            return float(token)
        try:
            return signed_number(token)
        except InputError as error:
            raise InputError(f"line {line_at(text.find(token))}: {error}") from None

    _check_nesting(text)
    decoder = json.JSONDecoder(parse_float=decimal, object_pairs_hook=_without_repeats)
    try:
        values: list[Any] = []
        end = past_space(0)
        while not values or (text.startswith("{", end) and isinstance(values[0], dict)):
            value, end = decoder.raw_decode(text, end)
            values.append(value)
            end = past_space(end)
        if end < len(text):
            raise json.JSONDecodeError("Extra data", text, end)
        return values if len(values) > 1 else values[0]
    except json.JSONDecodeError as error:
        cause = "the file is cut off" if error.pos >= len(text.rstrip()) else error.msg
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {cause}") from None
    except InputError:
        raise
    except ValueError:  # Python's own limit on the digits of an integer
        found = re.search(f"[0-9]{{{LONGEST_NUMERAL}}}", text)
        line = line_at(found.start() if found else 0)
        raise InputError(f"line {line}: a number {TOO_LONG}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the key {brief(key)} appears twice")
        fields[key] = value
    return fields


def _check_nesting(text: str) -> None:
    if text.count("[") + text.count("{") <= MAX_NESTING:
        return
    outside_strings = "".join(re.sub(r"\\.", "", text).split('"')[::2])
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", outside_strings):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MAX_NESTING:
            raise InputError(f"the JSON is nested deeper than the limit of {MAX_NESTING}")


def parse_json(text: str, read_table: "Callable[[Grid], Fields]") -> Fields:
    content = loaded(text)
    entries = list(content.values()) if isinstance(content, dict) else content
    if isinstance(entries, list) and len(entries) == 1 and isinstance(entries[0], list):
        entries = entries[0]
    if isinstance(entries, list) and entries and all(map(_is_instance, entries)):
        if len(entries) > 1:
            raise InputError(MANY_INSTANCES)
        content = entries[0]
    first = content[0] if isinstance(content, list) and content else content
    if isinstance(first, dict) and "interdicted" in first and "value" in first:
        raise InputError("this is a saved result, not an instance; `evaluate --plan` reads it")
    if not _is_instance(content) and (fields := _from_table(content, read_table)):
        return fields
    if not isinstance(content, dict):
        raise InputError("expected a JSON object with the keys profits, weights and costs")
    if any(re.match("(?i)(leader|follower)[ _]", key) for key in content):
        return _from_leader_keys(content)
    version = content.pop("version", VERSION)
    version = version[0] if isinstance(version, list) and len(version) == 1 else version
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"version: expected 1 or {VERSION}, not {brief(version)}")
    if version > VERSION:
        raise InputError(
            f"the file has version {brief(version)}, but this interknap reads up to version "
            f"{VERSION}; upgrade interknap"
        )
    if (
        {"weights", "capacity"}
        <= content.keys()
        <= {"profits", "values", "weights", "capacity", "names", "n"}
    ):
        raise InputError(PLAIN_KNAPSACK)
    return _fields(content, {key: key for key in ARGUMENTS})


def _is_instance(content: Any) -> bool:
    return isinstance(content, dict) and isinstance(content.get("profits"), list)


def _from_table(content: Any, read_table: "Callable[[Grid], Fields]") -> Fields | None:
    """Records, or another layout of a frame. The limits may stand beside the records."""
    from interknap.formats.tables.frames import json_grid

    limits = {}
    if isinstance(content, dict) and content.keys() - {"budget", "capacity"} == {"items"}:
        limits, content = content, content["items"]
    if (grid := json_grid(content)) is None:
        return None
    fields = read_table(grid)
    fields.budget, fields.capacity = (_numbers(limits.get(key)) for key in ("budget", "capacity"))
    return fields


def _numbers(value: Any) -> Any:
    """JSON has no infinity, so we and R write it as text."""
    if isinstance(value, str):
        return math.inf if INFINITY.fullmatch(value) else value
    if not isinstance(value, list) or (kinds := set(map(type, value))) <= {int}:
        return value
    if kinds == {float}:
        return without_float32_error(np.array(value)).tolist()
    return list(map(_numbers, value))


def _from_leader_keys(content: dict[str, Any]) -> Fields:
    content = _without_repeats(
        [(key.lower().replace("_", " "), value) for key, value in content.items()]
    )
    for key in ("leader costs", "follower costs"):
        if key in content:
            raise InputError(
                f"not knapsack interdiction: with {key!r}, the leader has an objective of its "
                "own, and does not just minimise the follower's profit"
            )
    size = content.pop("size", None)
    fields = _fields(content, _LEADER_KEYS)
    if size is not None and isinstance(fields.profits, list) and size != len(fields.profits):
        raise InputError(f"size: expected {len(fields.profits)}, as in profits, not {brief(size)}")
    return fields


def _fields(content: dict[str, Any], arguments: dict[str, str]) -> Fields:
    for key in content:
        if key not in arguments:
            from difflib import get_close_matches

            close = get_close_matches(key[:40].lower(), arguments, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"use only {', '.join(arguments)}"
            raise InputError(f"unknown key {brief(key)}; {hint}")
    for key in list(arguments)[:3]:
        if key not in content:
            raise InputError(f"the key {key!r} is missing")
    given = {arguments[key]: value for key, value in content.items()}
    if given["costs"] is None:
        raise InputError("costs: expected a list of numbers, not null")
    for key in ("protected", "required"):
        if isinstance(given.get(key), list):
            given[key] = [int(e) if type(e) is float and e.is_integer() else e for e in given[key]]
    return Fields(**given | {key: _numbers(given.get(key)) for key in ARGUMENTS[:5]})


def json_text(instance: Instance) -> str:
    lines = [f'"version": {_least_version(instance)}']
    for key in (*FIRST_ARGUMENTS, "budget_names", "protected", "required"):
        value = getattr(instance, key)
        if value is None or (key in ("protected", "required") and not value):
            continue
        if key.endswith("names"):
            lines.append(f'"{key}": {json.dumps(value)}')
        else:
            row = value if isinstance(value, np.ndarray) else np.array(value, object)
            lines.append(f'"{key}": {_array_text(row)}'.replace("inf", '"inf"'))
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"


def _least_version(instance: Instance) -> int:
    budgets = budgets_of(instance)
    is_first = (
        len(budgets) == 1
        and not (instance.budget_names or instance.protected or instance.required)
        and math.inf not in (*budgets, *capacities_of(instance))
        and instance.profits.min(initial=0) >= 0
    )
    return 1 if is_first else VERSION


def _array_text(array: Row) -> str:
    if array.ndim == 0:
        return numeral(array.item())
    if array.ndim == 1:
        return f"[{', '.join(numerals(array))}]"
    return "[\n    " + ",\n    ".join(map(_array_text, array)) + "\n  ]"
