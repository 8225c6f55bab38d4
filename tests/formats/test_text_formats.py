import bz2
import gzip
import io
import json
import lzma
import random
import subprocess
import sys
from decimal import Decimal

import pytest

from interknap import InputError, Instance, read
from interknap.formats import files_of, instance_files, source
from interknap.formats.numerals import numbers_from

pytestmark = pytest.mark.filterwarnings("error")

FIELDS = dict(profits=[4, 3, 5], weights=[6, 3, 2], costs=[1, 1, 1], budget=2, capacity=914)
LEADER_FIELDS = {
    "size": 3,
    "profits": [4, 3, 5],
    "leader weights": [1, 1, 1],
    "follower weights": [6, 3, 2],
    "leader budget": 2,
    "follower budget": 914,
}
KI = "3\n914\n2\n6 3 2\n1 1 1\n4 3 5\n"
TEXTS = {
    "a.ki": KI + "group Small\n",
    "a.json": json.dumps(FIELDS, indent=1),
    "leader.txt": json.dumps(LEADER_FIELDS, indent=1),
    "trs.txt": "1 \n 3 \n 2 \n914 \n 4 3 5 \n 6 3 2 \n",
}
FORMS = {
    "plain": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" 3", "\t3").replace(" 1", "\t1"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n\n"),
    "914.0": lambda text: text.replace("914", "914.0").replace("3", "3.0"),
    "exponent": lambda text: text.replace("914", "9.14e2").replace("6", "6.000000000000000000e+00"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", TEXTS)
def test_every_form_gives_the_same_instance(saved, name, form):
    instance = read(saved(name, FORMS[form](TEXTS[name])))
    assert instance == Instance(**FIELDS)
    assert type(instance.capacity) is int


@pytest.mark.parametrize("other_name", ["a", "a.txt", "a.ki", "a.JSON", "a.csv", "a.mps"])
@pytest.mark.parametrize("name", TEXTS)
def test_content_decides_over_the_extension(saved, name, other_name):
    assert read(saved(other_name, TEXTS[name])) == Instance(**FIELDS)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(KI.encode())))
    assert read("-") == Instance(**FIELDS)


def test_counts_and_no_items(saved):
    assert read(saved("a.ki", KI + "cnt 2 0 7\nins 2.5")).counts.tolist() == [2, 0, 7]
    assert len(read(saved("a.ki", "0\n5\n5\n\n\n\n"))) == 0


def test_one_item_may_fit_both_six_line_formats(saved):
    text = "1\n1\n2\n3\n4\n5\n"
    assert read(saved("a.ki", text)).profits.tolist() == [5]
    assert read(saved("a.txt", text), format="trs").profits.tolist() == [4]
    with pytest.raises(InputError, match="--format"):
        read(saved("a.txt", text))


def test_long_numbers_are_exact(saved):
    text = "2\n1\n1\n0.50000000000000001 0.5\n1 99999999999999999999\n9007199254740993 1.0\n"
    instance = read(saved("a.ki", text))
    assert instance.weights.tolist() == [Decimal("0.50000000000000001"), 0.5]
    assert instance.costs.tolist() == [1, 10**20 - 1]
    assert instance.profits.tolist() == [2**53 + 1, 1]


def test_decimals_are_read_as_python_reads_them():
    generator = random.Random(0)
    for longest in range(1, 15):
        digits = ["".join(generator.choices("0123456789", k=longest)) for _ in range(200)]
        words = [f"{word[:at]}.{word[at:]}" for word in digits for at in range(longest + 1)]
        words += digits
        assert numbers_from(" \t".join(words), str).tolist() == list(map(float, words))
    for word in (".", "1.2.3", "1..", "1e", "+", "1-2"):
        with pytest.raises(InputError, match="is not a number"):
            numbers_from(f"1.5 {word} 2", str)


def test_floats_as_programs_print_them(saved):
    for style in ("{!r}", "{:.17g}", "{:.18e}"):
        weights = " ".join(style.format(weight / 7) for weight in (6, 3, 2))
        form = read(saved("a.ki", KI.replace("6 3 2", weights).replace("914", "1.0"))).integers
        assert (form.weights.tolist(), form.capacities) == ([[6, 3, 2]], (7,))


def test_a_line_longer_than_a_block(saved):
    size = 200_000
    row = " ".join(map(str, range(size)))
    assert read(saved("a.ki", f"{size}\n5\n5\n{row}\n{row}\n{row}.5")).profits[-1] == size - 0.5
    with pytest.raises(InputError, match=f"line 6 .profits., number {size}: '199999x'"):
        read(saved("a.ki", f"{size}\n5\n5\n{row}\n{row}\n{row}x"))


def test_limits_can_be_replaced(saved):
    path = saved("a.ki", KI + "cnt 2 1 1")
    instance = read(path, budget="50%", capacity=7.5)
    assert (instance.budget, instance.capacity) == (2, 7.5)
    assert read(path, capacity="10 %").capacity == 1.7
    bare = saved("a.json", json.dumps({"profits": [1], "weights": [[2], [4]], "costs": [3]}))
    assert read(bare, budget=1, capacity="50%").capacity == (1, 2)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.ki", "", "the file is empty"),
        ("a.ki", KI[:-6], "cut off: it ends before the line with the profits"),
        ("a.ki", KI[:-3], "line 6: expected 3 profits, but found 2"),
        ("a.ki", KI.replace("6 3", "6 -3"), r"line 4 \(weights\), number 2: -3 is negative"),
        ("a.ki", KI.replace("6 3", "nan 3"), "line 4 .* 'nan' is not a number"),
        ("a.ki", KI.replace("6 3", "6 1_0"), "line 4 .* '1_0' is not a number"),
        ("a.ki", KI + "7 7 7\n", "line 7: only"),
        ("a.ki", KI + "cnt 1 2\n", "line 7: expected 3 counts"),
        ("a.ki", KI + "cnt\n", "line 7: expected 3 counts"),
        ("a.ki", KI + "cnt 1 1 1000000000000\n", "counts: .* over the limit"),
        ("a.ki", "1000000000000" + KI[1:], "1,000,000,000,000 items are over the limit"),
        ("a.ki", KI.replace("914", "1e999999999"), "line 2 .* outside the limits"),
        ("a.ki", KI.replace("6", "1e-999999999"), "line 4 .* outside the limits"),
        ("a.ki", KI.replace("6", "1e" + "9" * 30), "line 4 .* outside the limits"),
        ("a.ki", KI.replace("6", "6" * 5000), "line 4 .* limit of 100 digits"),
        ("a.json", TEXTS["a.json"][:-9], "line .* not valid JSON"),
        ("a.json", "[1, 2]", "expected a JSON object"),
        ("a.json", json.dumps(FIELDS | {"version": 3}), "version 3.* upgrade"),
        ("a.json", json.dumps(FIELDS | {"count": [1] * 3}), "did you mean 'counts'"),
        ("a.json", json.dumps(FIELDS | {"costs": [1, None, 1]}), r"costs\[1\]"),
        ("a.json", json.dumps(FIELDS | {"budget": float("nan")}), "budget: nan"),
        ("a.json", json.dumps(FIELDS | {"budget": None}), "no budget; give --budget"),
        ("a.json", '{"budget": 1, "budget": 2}', "'budget' appears twice"),
        ("a.json", '{"budget": 1e999999999}', "line 1: .* outside the limits"),
        ("a.json", '{"budget": ' + "1" * 5000 + "}", "limit of 100 digits"),
        ("a.json", '{"profits": ' + "[" * 10**5, "nested deeper than the limit of 32"),
        ("a.json", '{"profits": [1], "costs": [1]}', "'weights' is missing"),
        ("a.txt", json.dumps(LEADER_FIELDS | {"size": 4}), "size: expected 3.* not 4"),
        ("a.txt", json.dumps(LEADER_FIELDS | {"leader costs": [1] * 3}), "not knapsack interd"),
        ("a.txt", TEXTS["trs.txt"][:-4], "line 6: expected 3 weights"),
        ("a.txt", "Dear reader", "not recognised"),
        ("a.ki.gz", gzip.compress(KI.encode())[:-9], "damaged or cut off"),
        ("a.png", b"\x89PNG" + bytes(range(256)), "neither text nor"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_files_are_refused_with_cause_and_place(saved, name, text, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read(saved(name, text))


def test_missing_files_and_folders(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "absent.ki")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


def test_unpacked_size_is_limited(saved, monkeypatch):
    monkeypatch.setattr(source, "ALWAYS_UNPACKED", 2**20)
    with pytest.raises(InputError, match="unpacks to over"):
        read(saved("a.ki.gz", gzip.compress(b" " * 2**22)))
    monkeypatch.setattr(source, "MAX_BYTES", 10)
    with pytest.raises(InputError, match="over the limit"):
        read(saved("a.ki", KI))


def test_a_folder_gives_its_instances_without_their_companions(saved, tmp_path):
    for name in ("a.ki", "a.ans", "b.mps.gz", "b.txt", "c.lp", "c.aux", "d.txt", "README.txt"):
        saved(name, "")
    names = [path.name for path in instance_files(tmp_path)]
    assert names == ["a.ki", "b.mps.gz", "c.lp", "d.txt"]
    assert [path.name for path in files_of(tmp_path / "b.mps.gz")] == ["b.mps.gz", "b.txt"]


def test_reading_a_ki_file_loads_nothing_that_it_does_not_need(saved):
    code = (
        "import sys, numpy; before = set(sys.modules)\n"
        "import interknap; interknap.read(sys.argv[1])\n"
        "heavy = {'numba', 'subprocess', 'tempfile', 'zipfile', 'hashlib', 'json', 'logging'}\n"
        "sys.exit(' '.join(heavy.intersection(sys.modules) - before) or 0)"
    )
    assert subprocess.run([sys.executable, "-c", code, saved("a.ki", KI)]).returncode == 0
