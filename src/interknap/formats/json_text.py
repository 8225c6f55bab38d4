"""The native JSON, and the JSON with `leader weights` keys of Beck, Ljubić and Schmidt."""

import json
import re
from difflib import get_close_matches
from typing import Any

import numpy as np

from interknap.errors import InputError
from interknap.formats.fields import Fields
from interknap.formats.numerals import LONGEST_NUMERAL, numeral, numerals, signed_number
from interknap.inputs.checks import TOO_LONG, Row, brief
from interknap.inputs.limits import MAX_NESTING
from interknap.instance import Instance

VERSION = 1
_NATIVE_KEYS = (
    *("profits", "weights", "costs", "budget", "capacity"),
    *("names", "counts", "capacity_names"),
)
_LEADER_KEYS = {
    "profits": "profits",
    "follower weights": "weights",
    "leader weights": "costs",
    "leader budget": "budget",
    "follower budget": "capacity",
}


def loaded(text: str) -> Any:
    """Any JSON value, with exact decimals, within the limits, and with no key given twice."""

    def line_at(position: int) -> int:
        return text.count("\n", 0, position) + 1

    def decimal(token: str) -> Any:
        if len(token) <= 16 and "e" not in token and "E" not in token:
            return float(token)
        try:
            return signed_number(token)
        except InputError as error:
            raise InputError(f"line {line_at(text.find(token))}: {error}") from None

    _check_nesting(text)
    try:
        return json.loads(text, parse_float=decimal, object_pairs_hook=_without_repeats)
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


def parse_json(text: str) -> Fields:
    content = loaded(text)
    if not isinstance(content, dict):
        raise InputError("expected a JSON object with the keys profits, weights and costs")
    if any(re.match("(?i)(leader|follower)[ _]", key) for key in content):
        return _from_leader_keys(content)
    version = content.pop("version", VERSION)
    if isinstance(version, bool) or not isinstance(version, int | float) or not version >= 1:
        raise InputError(f"version: expected {VERSION}, not {brief(version)}")
    if version > VERSION:
        raise InputError(
            f"the file has version {brief(version)}, but this interknap reads up to version "
            f"{VERSION}; upgrade interknap"
        )
    if "interdicted" in content:
        raise InputError("this is a saved result, not an instance; `evaluate --plan` reads it")
    return _fields(content, {key: key for key in _NATIVE_KEYS})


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
        raise InputError(f"size is {brief(size)}, but profits has length {len(fields.profits)}")
    return fields


def _fields(content: dict[str, Any], arguments: dict[str, str]) -> Fields:
    for key in content:
        if key not in arguments:
            close = get_close_matches(key[:40].lower(), arguments, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"use only {', '.join(arguments)}"
            raise InputError(f"unknown key {brief(key)}; {hint}")
    for key in list(arguments)[:3]:
        if key not in content:
            raise InputError(f"the key {key!r} is missing")
    return Fields(**{arguments[key]: value for key, value in content.items()})


def json_text(instance: Instance) -> str:
    lines = [f'"version": {VERSION}']
    for key in _NATIVE_KEYS:
        value = getattr(instance, key)
        if value is None:
            continue
        if key.endswith("names"):
            lines.append(f'"{key}": {json.dumps(value)}')
        elif isinstance(value, np.ndarray | tuple):
            row = value if isinstance(value, np.ndarray) else np.array(value, object)
            lines.append(f'"{key}": {_array_text(row)}')
        else:
            lines.append(f'"{key}": {numeral(value)}')
    return "{\n  " + ",\n  ".join(lines) + "\n}\n"


def _array_text(array: Row) -> str:
    if array.ndim == 1:
        return f"[{', '.join(numerals(array))}]"
    return "[\n    " + ",\n    ".join(map(_array_text, array)) + "\n  ]"
