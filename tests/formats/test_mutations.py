"""Whatever is done to a file, reading it gives an instance or an `InputError`."""

import functools
import gzip
import io
import json
import random
import re
import zipfile

import pytest

from interknap import Evaluation, InputError, Instance, read, write
from interknap.formats.mibs import model
from interknap.formats.results import write_result
from interknap.formats.saved_plans import read_plan

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

ROUNDS = 300
INSTANCE = Instance(
    profits=[4, 3.5, 1200],
    weights=[4 / 7, 3 / 7, 2 / 7],
    costs=[2, 1, 1],
    budget=2,
    capacity=1,
    names=["a", "é", "c"],
    counts=[1, 2, 1],
)
TEXTS = {
    "trs.txt": "1\n3\n2\n9\n4 3 5\n6 3 2\n",
    "leader.txt": json.dumps(
        {"size": 1, "profits": [4], "leader weights": [1], "follower weights": [[6], [2]]}
        | {"leader budget": 2, "follower budget": [9, 3]}
    ),
    "records.json": json.dumps(
        {"items": [dict(name=f"n{k}", profit=k * k, cost=k, weight=9.5) for k in (1, 2, 3)]}
        | {"budget": 2, "capacity": 9}
    ),
    "split.json": json.dumps(
        {"columns": ["profit", "cost", "weight"], "index": ["a", "b"], "data": [[1, 2, 3]] * 2}
    ),
    "spaces.tsv": "name profit cost_a cost_b weight protected\nunit $ h h kg -\n"
    "a 60 4 inf 5 no\nb 50 3 1 4 no\nc 45 3 - 4 yes\n#d 1 1 1 1 no\nTotal 155 10 1 13 no\n",
    "local.csv": "Title\n\nName;Profit (€);weight_a;weight_b;Cost\nx;1.200,5 €;1;2;3\n"
    '"y";7;1 000;0,5;1\nz;1;1;1;1\nTotal;1.208,5;;3,5;5\nA note\n',
}
PIECES = [
    *b"-1 0 1e999999999 1e-999 9e299 1e-300 1000000000000 nan inf . , ; \" ' [ ] { } [] {}".split(),
    *b"null true (1) - Total cnt 1,234 1.234 % $ \\ # @VARSBEGIN @NAME IB LC IC".split(),
    *(b"0.1234567891234567", b"0.50000000000000001"),
    *(b"9" * 19, b"9" * 99, b"9" * 5000, b"", b" ", b"\n", b"\t", b"\0", b"\xff", b"\xc2\xb2"),
]


def mutated(data, generator):
    for _ in range(generator.randint(1, 3)):
        parts = re.split(rb"([\s,;:<>\[\]]+)", data)
        at, other = generator.randrange(len(parts)), generator.randrange(len(parts))
        kind = generator.randrange(8)
        if kind < 4:
            parts[at] = generator.choice(PIECES)
        elif kind == 4:
            parts[at], parts[other] = parts[other], parts[at]
        elif kind == 5:
            parts[at:other] = []
        elif kind == 6:
            parts[at:] = []
        else:
            parts[at] += generator.randbytes(2)
        data = b"".join(parts)
    return data


def outcomes(path, attempt, rounds=ROUNDS, mutate=mutated):
    original, generator = path.read_bytes(), random.Random(path.name)
    attempt()
    seen = set()
    for _ in range(rounds):
        path.write_bytes(mutate(original, generator))
        try:
            seen.add(type(attempt()))
        except InputError as error:
            assert str(error).isprintable()
            seen.add(InputError)
    return seen


@pytest.mark.parametrize("name", ["a.ki", "a.json", "a.csv", "a.tsv", *TEXTS])
@pytest.mark.parametrize("shares", [False, True])
def test_text_formats(saved, tmp_path, name, shares):
    path = saved(name, TEXTS[name]) if name in TEXTS else tmp_path / name
    if name not in TEXTS:
        write(INSTANCE, path)
    limits = (
        dict(budget="30%", capacity="45%") if shares or name.endswith(("sv", "split.json")) else {}
    )
    assert outcomes(path, lambda: read(path, **limits)) <= {Instance, InputError}


def test_packed_files(saved):
    path = saved("a.gz", gzip.compress(TEXTS["trs.txt"].encode(), mtime=0))
    assert InputError in outcomes(path, lambda: read(path))


def test_workbooks(tmp_path):
    def mutate_part(data, generator):
        if generator.random() < 0.1:
            return data[: generator.randrange(len(data))]
        output = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(output, "w") as new:
            chosen = generator.choice(["sheet1.xml", "sheet1.xml", "workbook.xml"])
            for name in old.namelist():
                part = old.read(name)
                new.writestr(name, mutated(part, generator) if name.endswith(chosen) else part)
        return output.getvalue()

    path = tmp_path / "a.xlsx"
    write(INSTANCE, path)
    attempt = functools.partial(read, path, budget=1, capacity=1)
    assert InputError in outcomes(path, attempt, ROUNDS // 2, mutate_part)


@pytest.mark.parametrize("form", ["indices", "names", "interdiction"])
def test_aux_files(saved, monkeypatch, form):
    monkeypatch.setattr(model, "_run_highs", functools.cache(model._run_highs))
    rows = "c: 2 y <= 3\n" + "b: x <= 1\n r: x + y <= 1\n" * (form != "interdiction")
    path = saved("a.lp", f"min\n 4 y\nst\n {rows}bin\n y {'x' * (form != 'interdiction')}\nend")
    aux = {
        "indices": "N 1\nM 2\nLC 0\nLR 0\nLR 2\nLO 4\nOS -1\n",
        "names": "@NUMVARS\n1\n@NUMCONSTRS\n2\n@VARSBEGIN\ny -4\n@VARSEND\n@CONSTRSBEGIN\nc\nr\n",
        "interdiction": "N 1\nM 2\nLC 1\nLR 1\nLR 2\nLO -4\nOS 1\nIC 1\nIB 1\n",
    }
    assert InputError in outcomes(saved("a.aux", aux[form]), lambda: read(path))


@pytest.mark.parametrize("name", ["a.mps", "a.lp"])
def test_models(tmp_path, name):
    path = tmp_path / name
    write(INSTANCE, path)
    assert InputError in outcomes(path, lambda: read(path), ROUNDS // 30)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv"])
def test_plans(tmp_path, name):
    path, figures = tmp_path / name, dict(value=4, packed_profit=4, value_is_exact=True)
    plan = Evaluation(interdicted=(1, 2), packed=(0,), names=INSTANCE.names, **figures)
    write_result(INSTANCE, plan, path)
    assert outcomes(path, lambda: read_plan(path, INSTANCE)) == {list, InputError}
