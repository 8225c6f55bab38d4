"""A program written against version 0.1.0 keeps working. `interface.json` lists what it had."""

import inspect
import json
import re
from pathlib import Path

import pytest
from commands import call

import interknap

SAVED = Path(__file__).parent / "saved"
RELEASED = json.loads((SAVED / "interface.json").read_text("utf-8"))
NAMED = SAVED / "named.json"


def described(parameter):
    default = "" if parameter.default is parameter.empty else f" {parameter.default!r}"
    return f"{parameter.name} {parameter.kind.name}{default}"


@pytest.mark.parametrize(("name", "released"), RELEASED["signatures"].items())
def test_arguments_keep_their_names_places_and_defaults(name, released):
    parameters = inspect.signature(getattr(interknap, name)).parameters.values()
    current = [described(each) for each in parameters]
    positional = [each for each in released if "POSITIONAL" in each]
    assert set(released) <= set(current) and current[: len(positional)] == positional
    added = [each for each in parameters if described(each) not in released]
    assert all(each.default is not each.empty or "VAR" in each.kind.name for each in added)


def test_objects_keep_their_attributes():
    instance = interknap.read(NAMED)
    answers = interknap.solve(instance), interknap.evaluate(instance, [])
    for thing in (instance, *answers, interknap.sweep(instance, [0]), interknap.Update(1, 0, 0.0)):
        assert all(hasattr(thing, name) for name in RELEASED["attributes"][type(thing).__name__])
    statuses = {"optimal", "approximate", "time_limit", "memory_limit", "interrupted"}
    assert statuses <= set(interknap.Status)
    assert issubclass(interknap.InputError, ValueError)
    assert issubclass(interknap.Interrupted, KeyboardInterrupt)


@pytest.mark.parametrize(("command", "flags"), RELEASED["flags"].items())
def test_commands_keep_their_flags(command, flags):
    assert set(flags) <= set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", call(command, "--help").out))


def test_json_keeps_its_fields():
    printed = {
        "solve": json.loads(call("solve", NAMED, "--json").out),
        "evaluate": json.loads(call("evaluate", NAMED, "--interdict", "road", "--json").out),
        "sweep": json.loads(call("sweep", NAMED, "--steps", "2", "--json").out)[0],
    }
    for command, fields in RELEASED["json"].items():
        assert set(fields) <= printed[command].keys()
