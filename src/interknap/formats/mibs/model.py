"""An MPS or LP model, as HiGHS reads it."""

import re
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from interknap.errors import InputError
from interknap.formats.mibs.highs_process import read_with_highs
from interknap.formats.numerals import signed_number
from interknap.formats.safe_text import terminal_safe
from interknap.inputs.warning import warn
from interknap.runtime.arrays import Floats, Ints, Mask
from interknap.runtime.children import Child, ChildEnded

_LOSES_DATA = re.compile("(?i)ignored|duplicate|not defined|same name|repeated")
_NUMBER_FIELDS = {"COLUMNS": (3, 5), "RHS": (2, 3, 4, 5), "RANGES": (2, 3, 4, 5)}
"""The sections with one or two pairs of a row and a number, and how many words a line has."""


class Model(NamedTuple):
    """The objective is no row, here as in MibS's numbering. The matrix is a list of entries."""

    column_names: list[str]
    row_names: list[str]
    objective: Floats
    """To be minimised."""
    offset: float
    is_integer: Mask
    column_bounds: Floats
    row_bounds: Floats
    """Shape (2, rows): lower and upper."""
    entry_rows: Ints
    entry_columns: Ints
    entry_values: Floats


def read_model(text: str, format: str) -> Model:
    text = _checked_mps(text) if format == "mps" else _checked_lp(text)
    if re.search(r"(?<![\w.])(?:9[0-9]{15}|[1-9][0-9]{16,})(?![0-9eE])", text):
        warn("MPS and LP numbers are read as floats: digits past the 15th may have been rounded")
    content = _run_highs(text, format)
    if content["is_quadratic"]:
        raise InputError("not knapsack interdiction: the objective is quadratic")
    width = len(content["objective"])
    if len(content["column_names"]) != width:
        raise InputError("the model's variables do not have distinct names")
    row_bounds = np.array(content["row_bounds"], np.float64)
    return Model(
        content["column_names"],
        content["row_names"] or [f"row {number}" for number in range(row_bounds.shape[1])],
        np.array(content["objective"], np.float64) * (-1 if content["maximises"] else 1),
        content["offset"],
        np.array(content["is_integer"] or [False] * width, np.bool_),
        np.array(content["column_bounds"], np.float64),
        row_bounds,
        np.array(content["rows"], np.int64),
        np.repeat(np.arange(width), np.diff(content["starts"][: width + 1]).astype(np.int64)),
        np.array(content["values"], np.float64),
    )


def _checked_mps(text: str) -> str:
    """HiGHS would take "12x" for 12, and a cut-off file for a whole one."""
    section = ""
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        words = line.split()
        if not words or line.startswith("*"):
            continue
        if len(words) == 1 and words[0].isalpha():
            section = words[0].upper()
            if section == "ENDATA":
                return "\n".join(filter(str.strip, lines[:number])) + "\n"
        elif section in _NUMBER_FIELDS and "'MARKER'" not in words:
            has_pairs = len(words) in _NUMBER_FIELDS[section]
            # Other lengths are fixed-format lines whose names contain spaces.
            for word in words[:0:-2] if has_pairs else words[-1:]:
                try:
                    signed_number(word.replace("D", "E"))
                except InputError as error:
                    raise InputError(f"line {number}: {error}") from None
    raise InputError("the file is cut off: it has no ENDATA line")


def _checked_lp(text: str) -> str:
    if not re.search(r"(?im)^[ \t]*end[ \t]*(\\.*)?$", text):
        raise InputError("the file is cut off: it has no End line")
    return text + "\n"


def _run_highs(text: str, format: str) -> dict[str, Any]:
    content, death = None, []
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        model = Path(folder, f"model.{format}")
        model.write_bytes(text.encode(errors="replace"))
        try:
            with Child(read_with_highs, "its process", log) as highs:
                highs.send(str(model))
                content = highs.receive(timeout=30 + len(text) / 1e5)
        except TimeoutError:
            raise InputError(f"HiGHS did not finish reading it as {format.upper()}") from None
        except ChildEnded as end:
            death = [str(end)]
        log.seek(0)
        lines = log.read().decode(errors="replace").replace(str(model), "the file").splitlines()
    faults = [line for line in lines if re.match(r"ERROR|WARNING|\w*Error", line)] + death
    if content is not None:
        faults = list(filter(_LOSES_DATA.search, faults))
    if content is None or faults:
        cause = f": {terminal_safe(' '.join(faults[0].split()))[:200]}" if faults else ""
        raise InputError(f"HiGHS cannot read it as {format.upper()}{cause}")
    return content
