"""Small files as people save them. `expected.csv` has their flags and optima."""

import csv
import re
import shlex
import warnings
from pathlib import Path

import pytest

from interknap import InputError, read, solve

FOLDER = Path(__file__).with_name("ordinary")
ROWS = list(csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines()))
REFUSED = {"formula-profit-saved-as-zero.xlsx": "row 2, column 'profit': no spreadsheet has worked"}
WARNED = {
    "filtered-rows.xlsx": "row 8 was left out, since the sheet's filter",
    "commented-out-row.csv": "row 8 was left out as commented out",
    "chinese-gbk.csv": "read as gbk",
    "trs-with-spare-line.txt": "line 7 .* passed over",
    "no-cost-column.csv": "every item costs 1",
}


def arguments(flags):
    words, found = shlex.split(flags), {}
    for flag, value in zip(words[::2], words[1::2], strict=True):
        if flag == "--column":
            role, header = value.split("=")
            found.setdefault("columns", {}).setdefault(role, []).append(header)
        else:
            found.setdefault(flag[2:], []).append(value)
    return found


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_the_optimum_is_right(row):
    name = row["file"]
    if name in REFUSED:
        with pytest.raises(InputError, match=REFUSED[name]):
            read(FOLDER / name, **arguments(row["flags"]))
        return
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = read(FOLDER / name, **arguments(row["flags"]))
    assert len(caught) == (name in WARNED)
    assert all(re.search(WARNED[name], str(each.message)) for each in caught)
    assert solve(instance, threads=1).value == int(row["optimum"])
