"""The columns that mark items as protected or required."""

import numpy as np

from interknap.errors import InputError
from interknap.formats.numerals import NUMERAL, Place
from interknap.inputs.checks import brief
from interknap.inputs.warning import warn
from interknap.runtime.arrays import Mask

# Spreadsheets save TRUE and FALSE in the language of their menus.
_YES = "yes y true t 1 1.0 1,0 x ✓ ✔ ja oui sí si sim wahr vrai verdadero"
_YES += " verdadeiro vero waar да истина 是"
_NO = "no n false f 0 0.0 0,0 - – na nein nee non não falsch faux falso onwaar нет ложь 否"
_MEANINGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)


def yes_no_column(cells: list[str], role: str, is_chosen: bool, place: Place) -> Mask | None:
    """None for a column that only shares the role's name, such as a required amount."""
    meanings = {cell: _MEANINGS.get(cell.strip().casefold()) for cell in dict.fromkeys(cells)}
    unknown = [cell for cell, meaning in meanings.items() if meaning is None]
    if not unknown:
        return np.fromiter(map(meanings.__getitem__, cells), np.bool_, len(cells))
    fault = f"{place(cells.index(unknown[0]))}: {brief(unknown[0])} is neither yes nor no"
    filled = [cell.strip() for cell in meanings if cell.strip()]
    is_other = all(map(NUMERAL.fullmatch, filled)) or len(unknown) == len(filled) > 2
    if is_chosen or not is_other:
        raise InputError(f"{fault}; to leave the column out, give --column {role}=")
    warn(f"{fault}, so the column was left out")
    return None
