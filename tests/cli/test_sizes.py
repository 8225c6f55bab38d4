import gzip

import numpy as np
import pytest
from commands import call

from interknap.cli import sizes

pytestmark = pytest.mark.filterwarnings("default")


@pytest.fixture(scope="module")
def huge(tmp_path_factory):
    """Four million items, cut off before the end: reading it would be an error."""
    file = tmp_path_factory.mktemp("huge") / "huge.ki"
    file.write_text("4000000\n9\n9\n" + ("12 345 " * 2_000_000 + "\n") * 2 + "6 " * 3_999_999)
    return file


def test_a_file_beyond_the_memory_limit_is_refused_unread(huge):
    status, out, err = call("solve", huge, "--memory-limit", "100MB")
    assert (status, out) == (2, "")
    assert "the memory limit of 100 MB cannot be kept: " in err
    assert "huge.ki holds about 12 million numbers" in err


@pytest.mark.parametrize(("seconds", "warned"), [(0.1, True), (60, False)])
def test_a_time_limit_that_cannot_be_kept_is_named_before_reading(
    huge, monkeypatch, seconds, warned
):
    def press_ctrl_c(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("interknap.formats.reader.read_fully", press_ctrl_c)
    status, _, err = call("solve", huge, "--time-limit", seconds)
    assert (status, "the time limit of 0.1 s cannot be kept" in err) == (130, warned)


@pytest.mark.parametrize(
    ("line", "encoding"),
    [
        ("item{0},{0},{1},{2}", "utf-8"),
        ("a;{0},5;{1},25;{2}", "utf-8"),
        ("{0}.5\t{1}\t{2}", "utf-16"),
    ],
)
def test_the_numbers_in_a_file_are_estimated_but_never_much_too_high(
    tmp_path, monkeypatch, line, encoding
):
    monkeypatch.setattr(sizes, "_MANY_NUMBERS", 300)
    rows = np.random.default_rng(1).integers(1, 1000, (20_000, 3)).tolist()
    content = "\n".join(line.format(*row) for row in rows).encode(encoding)
    (tmp_path / "a.csv").write_bytes(content)
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(content))
    assert sizes._numbers_in(str(tmp_path / "a.csv")) == pytest.approx(60_000, rel=0.15)
    assert 10_000 < sizes._numbers_in(str(tmp_path / "a.csv.gz")) < 60_000
