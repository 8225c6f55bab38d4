"""Find the aux file of a model, and the model of an aux file."""

import os
import re
from pathlib import Path

from interknap.formats.source import without_packing


def aux_beside(model: Path) -> Path | None:
    """The aux file that belongs to a model by its name."""
    bare = without_packing(model)
    names = (f"{bare.stem}.aux", f"{bare.name}.aux", f"{bare.stem}.AUX")
    return _first_file(model, [*names, f"{bare.stem}.txt", f"{bare.stem}.TXT"])


def model_beside(aux: Path, text: str) -> Path | None:
    """The model that an aux file names, or that shares its name."""
    stem = without_packing(aux).stem
    named = re.search(r"@(?:MPS|LP)\s+(\S[^\n\0]*)", text)
    names = [re.split(r"[/\\]", named[1].strip())[-1]] if named else []
    return _first_file(aux, [*names, *(stem + end for end in (".mps", ".lp", ".MPS", ".LP", ""))])


def _first_file(beside: Path, names: list[str]) -> Path | None:
    paths = (beside.parent / (name + end) for name in names for end in ("", ".gz"))
    return next((path for path in paths if path != beside and os.path.isfile(path)), None)
