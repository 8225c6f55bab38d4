"""Small files as people save them. `expected.csv` has their flags and optima."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from commands import call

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


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["file"])
def test_the_command_finds_the_optimum(row):
    name = row["file"]
    status, out, err = call("solve", FOLDER / name, *shlex.split(row["flags"]), "--json")
    if name in REFUSED:
        assert status == 2 and REFUSED[name] in err
        return
    warnings = re.findall("Warning: .*", err)
    assert len(warnings) == (name in WARNED)
    assert all(re.search(WARNED[name], each) for each in warnings)
    result = json.loads(out)
    assert (result["status"], result["value"]) == ("optimal", int(row["optimum"]))
