import csv
import functools
import gzip

import pytest

from interknap import InputError, Instance, read, solve
from interknap.formats.mibs import model

pytestmark = pytest.mark.filterwarnings("error")

EXPECTED = Instance(profits=[4, 3], weights=[5, 6], costs=[7, 8], budget=9, capacity=10)
KNAPSACK_MPS = """NAME knapsack
ROWS
 L room
 N gain
COLUMNS
 y1 gain -4 room 5
 y2 gain -3 room 6
RHS
 rhs room 10
BOUNDS
 BV bound y1
 BV bound y2
ENDATA
"""
KNAPSACK_LP = "Maximize\n 4 y1 + 3 y2\nSubject To\n room: 5 y1 + 6 y2 <= 10\nBinary\n y1 y2\nEnd\n"
COSTS = "IC 7\nIC 8\nIB 9\n"
INTERDICTION_AUX = "N 2\nM 3\nLC 2\nLC 3\nLR 1\nLR 2\nLR 3\nLO -4\nLO -3\nOS 1\n" + COSTS
# The variables are numbered y1, y2, x2, x1, so the pairs must come from the rows.
TWO_LEVEL_LP = """\\ a comment
Minimize
 loss: 4 y1 + 3 y2
Subject To
 room: -5 y1 - 6 y2 >= -10
 money: 8 x2 + 7 x1 <= 9
 one: x1 + y1 <= 1
 two: x2 + y2 <= 1
Binary
 x1 x2 y1 y2
End
"""
TWO_LEVEL_MPS = """NAME two
ROWS
 L room
 N loss
 L money
 L one
 L two
COLUMNS
 M 'MARKER' 'INTORG'
 y1 loss 4 room 5
 y1 one 1
 y2 loss 3 room 6
 y2 two 1
 x2 money 8 two 1
 x1 money 7 one 1
 M 'MARKER' 'INTEND'
RHS
 rhs room 10 money 9
 rhs one 1 two 1
BOUNDS
 UP bound x1 1
 UP bound x2 1
 UP bound y1 1
 UP bound y2 1
ENDATA
"""
INDEX_AUX = "N 2\nM 3\nLC 0\nLC 1\nLR 0\nLR 2\nLR 3\nLO 4\nLO 3\nOS -1\n"
SECTIONS = "@VARSBEGIN\ny1 -4.\ny2 -3.\n@VARSEND\n@CONSTRSBEGIN\nroom\none\ntwo\n@CONSTRSEND\n"
NAME_AUX = f"@NUMVARS\n2\n@NUMCONSTRS\n3\n{SECTIONS}@NAME\nN small OS one\n@MPS\nother name.mps\n"
TWO_LEVEL_AUXES = {
    "indices": INDEX_AUX,
    "names after keys": "N 2\nM 3\nLC y1\nLC y2\nLR room\nLR one\nLR two\nLO -4\nLO -3\n",
    "release 1.2": NAME_AUX,
    "documentation": NAME_AUX.replace("CONSTRS", "CONSTR"),
    "development": "N 2\nM 3\nOS 1\n@VARSBEGIN\ny1 -4\ny2 -3\n@CONSTSBEGIN\nroom\none\ntwo\n",
    "maximising": "@OBJSENSE\nMAX\n" + NAME_AUX.replace(" -", " "),
}
run_highs_once = functools.cache(model._run_highs)


@pytest.fixture(autouse=True)
def _one_process_per_model(monkeypatch):
    monkeypatch.setattr(model, "_run_highs", run_highs_once)


@pytest.mark.parametrize("aux", TWO_LEVEL_AUXES)
@pytest.mark.parametrize(("name", "text"), [("a.mps", TWO_LEVEL_MPS), ("a.lp", TWO_LEVEL_LP)])
def test_two_level_form(saved, capfd, name, text, aux):
    saved("a.aux", TWO_LEVEL_AUXES[aux])
    assert read(saved(name, text)) == EXPECTED
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "aux",
    [
        INTERDICTION_AUX,
        INTERDICTION_AUX.replace("LC 2\nLC 3", "LC 0\nLC 1"),
        "@NUMVARS\n2\n@NUMCONSTRS\n1\n" + SECTIONS.replace("one\ntwo\n", "") + COSTS,
    ],
)
@pytest.mark.parametrize(("name", "text"), [("a.mps", KNAPSACK_MPS), ("a.lp", KNAPSACK_LP)])
def test_interdiction_form(saved, name, text, aux):
    saved("a.aux", aux)
    assert read(saved(name, text)) == EXPECTED


@pytest.mark.parametrize(
    ("name", "aux_name"),
    [("a.mps", "a.txt"), ("a.mps.gz", "a.aux.gz"), ("a.mps", "a.mps.aux"), ("a.dat", "a.aux")],
)
def test_the_aux_file_is_found_beside_the_model(saved, name, aux_name):
    def packed(name, text):
        data = text.replace("\n", "\r\n").encode("utf-16")
        return saved(name, gzip.compress(data) if name.endswith(".gz") else data)

    packed(aux_name, INTERDICTION_AUX)
    assert read(packed(name, KNAPSACK_MPS)) == EXPECTED


def test_the_aux_file_is_named_or_read_first(saved):
    path, aux = saved("other name.mps", TWO_LEVEL_MPS), saved("b.aux", NAME_AUX)
    with pytest.raises(InputError, match=r"put other name\.aux beside it or name it with --aux"):
        read(path)
    assert read(path, aux=aux) == read(aux) == EXPECTED


def test_several_budgets_in_the_layout_of_bobilib(saved):
    text = TWO_LEVEL_MPS.replace(" L one", " L time\n L one").replace("RHS\n", "RHS\n rhs time 3\n")
    text = text.replace(" x1 money", " x1 time 2\n x1 money")
    aux = saved("a.dat-50.aux", NAME_AUX.replace("other name", "a.dat-50"))
    path = saved("a.dat-50.mps.gz", gzip.compress(text.encode()))
    assert read(path) == read(aux) == EXPECTED.replace(costs=[[7, 8], [2, 0]], budget=[9, 3])


def test_pulp_may_maximise_only_the_followers_knapsack(saved):
    saved("a.aux", INDEX_AUX)
    with pytest.raises(InputError, match="maximising MPS file from PuLP"):
        read(saved("a.mps", "*SENSE:Maximize\n" + TWO_LEVEL_MPS))
    saved("a.aux", INTERDICTION_AUX)
    assert read(saved("a.mps", "*SENSE:Maximize\n" + KNAPSACK_MPS.replace(" -", " "))) == EXPECTED


def test_telling_variable_names_become_item_names(saved):
    saved("a.aux", INTERDICTION_AUX)
    path = saved("a.lp", KNAPSACK_LP.replace("y1", "gold").replace("y2", "tin"))
    assert read(path).names == ("gold", "tin")


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("loss: 4", "loss: 5", "objectives differ at 'y1'"),
        ("Minimize", "Maximize", "objectives differ"),
        ("3 y2\n", "3 y2 + x2\n", "objectives differ at 'x2'"),
        ("3 y2\n", "3 y2 + 1\n", "constant term"),
        ("3 y2\n", "3 y2 + [ y1 ^ 2 ] / 2\n", "quadratic"),
        ("x1 x2 y1 y2", "x1 x2 y1", "'y2' is continuous"),
        ("<= 9", "= 9", "'money' demands a least amount"),
        ("+ 7 x1", "- 7 x1", "negative weight"),
        ("+ 7 x1", "+ 7 x1 + y1", "leader's row 'money' limits the follower"),
        ("x2 + y2 <= 1", "x2 + y2 <= 2", "'two' joins"),
        ("x2 + y2", "x1 + y2", "not in exactly one row"),
    ],
)
def test_other_models_are_refused_with_the_reason(saved, old, new, reason):
    saved("a.aux", INDEX_AUX)
    with pytest.raises(InputError, match=f"not knapsack interdiction: .*{reason}"):
        read(saved("a.lp", TWO_LEVEL_LP.replace(old, new)))


@pytest.mark.parametrize(
    ("text", "aux", "message"),
    [
        (KNAPSACK_MPS[:-8], INTERDICTION_AUX, "cut off"),
        (KNAPSACK_MPS.replace("room 5", "room 5x"), INTERDICTION_AUX, "line 6: '5x' is not a num"),
        (KNAPSACK_MPS.replace("room 5", "rom 5"), INTERDICTION_AUX, "HiGHS cannot read.*rom"),
        (KNAPSACK_MPS.replace("rhs room", "rhs rom"), INTERDICTION_AUX, "HiGHS cannot read.*rom"),
        (KNAPSACK_MPS.replace("BV bound y1", "UI bound y1 2"), INTERDICTION_AUX, "'y1' does not"),
        (KNAPSACK_MPS, INTERDICTION_AUX[:-5], "no budget"),
        (KNAPSACK_MPS, INTERDICTION_AUX.replace("IC 8\n", ""), "N is 2, but it lists 1 costs"),
        (KNAPSACK_MPS, INTERDICTION_AUX.replace("N 2", "N 1000000000000"), "but it lists 2"),
        (KNAPSACK_MPS, INTERDICTION_AUX.replace("OS 1", "OS -1"), "makes a loss"),
        (KNAPSACK_MPS, INTERDICTION_AUX.replace("OS", "XY"), "line 10: 'XY' is no keyword"),
        (TWO_LEVEL_MPS, INDEX_AUX.replace("LR 3", "LR 4"), "constraint '4', which is not among"),
        (TWO_LEVEL_MPS, NAME_AUX.replace("y2", "y1"), "lists a variable twice"),
    ],
    ids=range(12),
)
def test_damaged_files_are_refused(saved, text, aux, message):
    saved("a.aux", aux)
    with pytest.raises(InputError, match=message):
        read(saved("a.mps", text))


def test_public_files_of_other_tools(public_data):
    folder = public_data / "formats"
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        if row["optimum"] == "refused":
            with pytest.raises(InputError, match="not knapsack interdiction"):
                read(folder / row["file"])
        else:
            assert solve(read(folder / row["file"])).value == int(row["optimum"]), row["file"]
