"""Frames, and files as pandas, polars, XlsxWriter and other writers save them."""

import io
import json
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table

from interknap import InputError, Instance, evaluate, read, solve
from interknap.formats import fates, write_result

pytestmark = pytest.mark.filterwarnings("error")

LIMITS = dict(budget=5, capacity=1)
COLUMNS = dict(
    name=["Anvil", "Bell", "Chain", "Drum"],
    profit=[60, 50, 41, 30],
    cost=[4, 3, 3, 2],
    weight=[0.5, 0.4, 0.7, 1.125],
)
FRAME = pd.DataFrame(COLUMNS)
ROWS = [list(COLUMNS), *map(list, zip(*COLUMNS.values(), strict=True))]
EXPECTED = Instance(**{f"{key}s": cells for key, cells in COLUMNS.items()}, **LIMITS)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.convert_dtypes(),
        FRAME.set_index("name"),
        FRAME.set_index("name").rename_axis(None),
        FRAME.set_axis([7, 3, 9, 1]).assign(note=[None, "a", np.nan, pd.NA]),
        pl.DataFrame(COLUMNS),
        pl.DataFrame(COLUMNS).lazy(),
        COLUMNS,
    ],
    ids=range(8),
)
def test_frames(frame):
    assert read(frame, **LIMITS) == EXPECTED


@pytest.mark.parametrize("frame", [FRAME, FRAME.set_index("name")], ids=["numbered", "named"])
def test_series_are_aligned_with_the_frame_that_was_read(frame):
    is_bell = frame["profit"] == 50
    assert read(frame[::-1], protected=is_bell, **LIMITS).protected == (2,)
    instance = read(frame[::-1], **LIMITS, most=2)
    assert evaluate(instance, is_bell).interdicted_names == ("Bell",)
    assert instance.replace(profits=frame["profit"]) == instance


def test_a_mapping_of_series_and_a_mask_for_a_file_go_by_label():
    assert read({**FRAME, "cost": FRAME["cost"].sort_values()}, **LIMITS) == EXPECTED
    with pytest.warns(UserWarning, match="'cost' and 'name' have different labels"):
        read({**FRAME, "cost": FRAME["cost"].set_axis(list("abcd"))}, **LIMITS)
    is_bell = FRAME.set_index("name")["profit"][::-1] == 50
    assert read(io.StringIO(FRAME.to_csv()), required=is_bell, **LIMITS).required == (1,)


def test_a_total_row_takes_its_label_with_it():
    named = FRAME.set_index("name")
    instance = read(pd.concat([named.sum().to_frame("Total").T, named]), **LIMITS)
    assert instance.replace(profits=named["profit"][::-1]) == EXPECTED


def test_a_tar_archive_is_called_what_it_is(tmp_path):
    FRAME.to_csv(tmp_path / "a.tar.gz")
    with pytest.raises(InputError, match="tar archive"):
        read(tmp_path / "a.tar.gz", **LIMITS)


def test_a_frame_with_flags_gaps_and_labelled_limits():
    flagged = FRAME.assign(protected=[False, True, False, False], cost=[math.inf, 3, 3, 2])
    assert read(flagged, **LIMITS).protected == (0, 1)
    with pytest.raises(InputError, match="the frame: row 2, column 'cost': the cell is empty"):
        read(FRAME.assign(cost=[4, 3, None, 2]), **LIMITS)
    two = FRAME.rename(columns={"weight": "weight_mass"}).assign(weight_volume=[1, 5, 2, 2])
    assert read(two, budget=1, capacity=pd.Series({"volume": 7, "mass": 2})).capacity == (2, 7)


@pytest.mark.parametrize("mode", ["r", "rb"])
def test_open_files(tmp_path, mode):
    FRAME.to_csv(path := tmp_path / "a.csv")
    with path.open(mode) as stream:
        assert read(stream, **LIMITS) == EXPECTED
    with pytest.raises(InputError, match=r"a\.csv: cannot be read"):
        read(stream, **LIMITS)


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table", "lines"])
@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_json_from_pandas(orient, kind):
    options = dict(orient="records", lines=True) if orient == "lines" else dict(orient=orient)
    content = FRAME.astype({"weight": kind}).to_json(**options)
    assert read(io.StringIO(content), **LIMITS) == EXPECTED


def test_json_from_r_and_records_with_their_limits():
    boxed = dict(profits=[6, 5], weights=[1, 1], costs=["Inf", 2], budget=[2], capacity=[1])
    instance = read(io.StringIO(json.dumps(boxed | dict(version=[1]))))
    assert (instance.budget, instance.protected) == (2, (0,))
    content = json.dumps(dict(items=FRAME.to_dict("records"), **LIMITS))
    assert read(io.StringIO(content)) == EXPECTED


@pytest.mark.parametrize(
    ("suffix", "engine"), [("xlsx", "openpyxl"), ("xlsx", "xlsxwriter"), ("ods", "odf")]
)
@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_workbooks_from_pandas(tmp_path, suffix, engine, kind):
    path = tmp_path / f"a.{suffix}"
    FRAME.astype({"weight": kind}).to_excel(path, engine=engine, startrow=2, startcol=1)
    instance = read(path, **LIMITS)
    assert instance.weights == pytest.approx(EXPECTED.weights)
    assert instance.integers.capacities == EXPECTED.integers.capacities
    assert (instance.integers.weights == EXPECTED.integers.weights).all()


def test_xls_and_its_hidden_rows(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Items")
    for number, row in enumerate(ROWS):
        for column, cell in enumerate(row):
            sheet.write(number, column, cell)
    book.save(path := tmp_path / "a.xls")
    assert read(path, **LIMITS) == EXPECTED
    sheet.row(2).hidden = True
    book.save(path)
    with pytest.warns(UserWarning, match="hidden or filtered rows"):
        assert read(path, **LIMITS) == EXPECTED


def test_filtered_rows_of_ods(tmp_path):
    FRAME.to_excel(path := tmp_path / "a.ods", engine="odf")
    book = opendocument.load(path)
    book.getElementsByType(table.TableRow)[2].setAttribute("visibility", "filter")
    book.save(path)
    with pytest.warns(UserWarning, match="row 3 was left out"):
        assert read(path, **LIMITS).names == ("Anvil", "Chain", "Drum")


def xlsx(change):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        change(sheet)
    return io.BytesIO(stream.getvalue())


def test_formulas_count_only_once_they_are_worked_out():
    with pytest.raises(InputError, match="row 3, column 'cost': no spreadsheet has worked out"):
        read(xlsx(lambda sheet: sheet.write_formula("C3", "=1+2")), **LIMITS)

    def with_values(sheet):
        sheet.write_formula("C2", "=2+2", value=4)
        sheet.write_formula("C3", "=2-2", value=0)

    assert read(xlsx(with_values), **LIMITS).costs.tolist() == [4, 0, 3, 2]
    unused = ["ratio", "=B2/D2", "=B3/D3"]
    assert read(xlsx(lambda sheet: sheet.write_column("E1", unused)), **LIMITS) == EXPECTED
    totals = ["Yhteensä", "=SUM(B2:B5)", "=SUBTOTAL(9,C2:C5)", "=AVERAGE(D$2:D$5)"]
    assert read(xlsx(lambda sheet: sheet.write_row("A6", totals)), **LIMITS) == EXPECTED


def test_hidden_rows_stay_and_filtered_ones_go():
    def hide(sheet):
        sheet.set_row(2, options={"hidden": True})

    def filter_out(sheet):
        sheet.autofilter("A1:D5")
        sheet.filter_column("A", "x != Bell")
        hide(sheet)

    with pytest.warns(UserWarning, match="row 3 was read like any other, though hidden"):
        assert read(xlsx(hide), **LIMITS) == EXPECTED
    with pytest.warns(UserWarning, match="row 3 was left out, since the sheet's filter"):
        assert read(xlsx(filter_out), **LIMITS).names == ("Anvil", "Chain", "Drum")
    assert read(xlsx(filter_out), all_rows=True, **LIMITS) == EXPECTED


def test_a_stray_cell_far_away_is_refused_at_once():
    with pytest.raises(InputError, match="spans 1,000,000 rows and 16,384 columns"):
        read(xlsx(lambda sheet: sheet.write("XFD1000000", 1)), **LIMITS)


@pytest.mark.filterwarnings("ignore:interknap")
def test_fates_are_the_saved_table(tmp_path):
    instance = EXPECTED.replace(costs=[[4, 3, 3, 2], 1], budget=[5, 1], protected=["Anvil"])
    result = solve(instance, threads=1)
    columns = fates(instance, result)
    assert columns["fate"] == ["packed", "interdicted", "unused", "unused"]
    assert pl.DataFrame(columns)["protected"].to_list() == [True, False, False, False]
    write_result(instance, result, tmp_path / "a.xlsx")
    words = dict(true_values=["yes"], false_values=["no"])
    sheets = pd.read_excel(tmp_path / "a.xlsx", None, engine="openpyxl", **words)
    assert sheets["Items"].to_dict("list") == columns
    assert sheets["Result"].loc[0, ["budget_1", "budget_2", "value"]].tolist() == [5, 1, 60]
    with pytest.raises(InputError, match="another instance's"):
        fates(read(FRAME[:1], **LIMITS), result)


def test_reading_imports_no_heavy_library():
    code = (
        "import sys, interknap\n"
        "for path in sys.argv[1:]: interknap.read(path, budget='9%', capacity='9%')\n"
        "print(*{'numba', 'openpyxl', 'pandas', 'highspy', 'subprocess'} & set(sys.modules))"
    )
    files = [f for f in (Path(__file__).parents[2] / "examples").iterdir() if f.suffix != ".md"]
    run = subprocess.run([sys.executable, "-c", code, *files], capture_output=True, text=True)
    assert (run.stdout.strip(), run.stderr) == ("", "")
