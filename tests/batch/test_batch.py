import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from interknap import InputError, batch, generate


class Counting(ThreadPoolExecutor):
    jobs = 0

    def submit(self, *arguments):
        self.jobs += 1
        return super().submit(*arguments)


def jobs_run(folder, paths=None, **options):
    with Counting(3) as executor:
        batch(paths or folder.path, folder.output, executor=executor, **options)
    return executor.jobs


@pytest.mark.filterwarnings("ignore:.*the old table is saved")
def test_a_rerun_redoes_only_what_changed(folder):
    assert jobs_run(folder) == 40
    folder.assert_solved()
    before = folder.output.read_bytes()
    assert jobs_run(folder, time_limit=60, threads=2) == 0
    assert folder.output.read_bytes() == before

    folder.put("small3.ki", generate("circle", 12, seed=1))
    folder.put("new.json", generate("circle", 12, seed=2))
    assert jobs_run(folder) == 2
    folder.assert_solved()
    assert jobs_run(folder, budget=0) == 41
    assert {(row["budget"], row["options"]) for row in folder.rows()} == {("0", "budget=0")}
    assert jobs_run(folder, gap=1e-9) == 41


@pytest.mark.filterwarnings("error")
def test_only_unproved_rows_are_redone_under_other_limits(folder):
    slow = folder.add_slow("slow.json")
    jobs_run(folder, sorted(folder.values), budget="10%", time_limit=1e5, memory_limit="1GB")
    proved = folder.rows()
    for limits in ({"time_limit": 0}, {"time_limit": 1e-7, "memory_limit": "3GB"}):
        assert jobs_run(folder, budget="10%", **limits) == 1
    assert [row for row in folder.rows() if row["file"] != str(slow)] == proved
    slow.unlink()
    moved = shutil.move(folder.path, folder.path.with_name("moved"))
    assert jobs_run(folder, moved, budget="10%", time_limit=None) == 0


def test_the_table_is_copied_before_proved_rows_are_replaced(folder):
    folder.output = folder.path / "rows.csv"
    jobs_run(folder)
    first = folder.output.read_bytes()
    with pytest.warns(UserWarning, match=r"1 proved row will be replaced.*rows\.old1\.csv"):
        jobs_run(folder, folder.path / "small1.ki", budget=0)
    with pytest.warns(UserWarning, match=r"39 proved rows.*rows\.old1\.csv"):
        assert jobs_run(folder, budget=0) == 39
    second = folder.output.read_bytes()
    with pytest.warns(UserWarning, match=r"40 proved rows.*rows\.old2\.csv"):
        assert jobs_run(folder, method="relaxation") == 40
    copies = sorted(folder.path.glob("rows.old*"))
    assert [copy.read_bytes() for copy in copies] == [first, second]


def test_wildcards_are_expanded_and_never_take_a_batch_table(folder, monkeypatch):
    folder.put("small[1].ki", generate("circle", 5, seed=1))
    monkeypatch.chdir(folder.path)
    folder.output = folder.path / "rows.csv"
    assert jobs_run(folder, "small[1].ki") == 1
    assert [row["file"] for row in folder.rows()] == ["small[1].ki"]
    assert jobs_run(folder, "small?.ki") == 10
    assert jobs_run(folder, ["*", "rows.csv"]) == 30
    with pytest.raises(InputError, match=r"no instance file was found in: \*\.mps"):
        jobs_run(folder, "*.mps")


def test_rows_read_back_as_they_were_returned(folder):
    folder.put("=1+1, é.ki", generate("circle", 5, seed=1))
    with ThreadPoolExecutor() as executor:
        first = batch(folder.path, folder.output, executor=executor)
        assert batch(folder.path, folder.output, executor=executor) == first
    assert {row["file"]: row["value"] for row in first} == folder.values


def test_a_file_has_one_row_under_any_path(folder, monkeypatch):
    jobs_run(folder)
    monkeypatch.chdir(folder.path)
    assert jobs_run(folder, [".", "small1.ki", "../instances/small2.ki"]) == 0
    assert jobs_run(folder, ["small1.ki"]) == 0
    folder.assert_solved()
    monkeypatch.chdir(folder.path.parent)
    shutil.move(folder.path, "moved")
    assert jobs_run(folder, "moved") == 0
    assert len(folder.rows()) == 40


def test_a_cut_anywhere_in_the_file_loses_and_doubles_nothing(folder):
    jobs_run(folder)
    whole = folder.output.read_bytes()
    last_row = whole.rindex(b"\n", 0, -1)
    for length in (0, whole.index(b"\n") + 1, len(whole) // 2, *range(last_row, len(whole), 7)):
        folder.output.write_bytes(whole[:length])
        jobs_run(folder)
        folder.assert_solved()


def test_a_bad_file_costs_one_row_and_is_tried_again(folder):
    bad = folder.path / "bad.ki"
    bad.write_text("3\n4\n2\n4 3\n")
    jobs_run(folder, [folder.path, folder.path / "missing.ki"])
    failures = [row for row in folder.rows() if row["status"] == "error"]
    assert [row["file"] in row["message"] for row in failures] == [True, True]
    assert len(folder.rows()) == 42
    assert jobs_run(folder) == 1


@pytest.mark.filterwarnings("ignore:skipped tables")
def test_other_files_in_a_folder_get_no_row(folder):
    for name in ("small1.ans", "LICENSE", "README.md", ".hidden.ki"):
        (folder.path / name).write_text("12\n")
    (folder.path / "reference.csv").write_text("file,best\nsmall1.ki,12\n")
    folder.output = folder.path / "rows.csv"
    jobs_run(folder)
    folder.output = folder.path / "other rows.csv"
    jobs_run(folder)
    jobs_run(folder)
    folder.assert_solved()


@pytest.mark.filterwarnings("ignore:.*the old table is saved")
def test_an_aux_file_travels_with_its_model_and_counts_as_content(folder):
    instance = generate("uncorrelated", 8, seed=1)
    folder.put("model.mps", instance)
    jobs_run(folder)
    folder.assert_solved()
    with (folder.path / "model.aux").open("a") as aux:
        aux.write("\n")
    assert jobs_run(folder) == 1


def test_a_foreign_output_file_is_left_alone(folder):
    folder.output.write_text("name,profit\nbridge,4\n")
    before = folder.output.read_bytes()
    with pytest.raises(InputError, match="left alone"):
        jobs_run(folder)
    assert folder.output.read_bytes() == before


@pytest.mark.parametrize("bad", [{"jobs": 0}, {"epsilon": 0}, {"output": "rows.txt"}])
def test_bad_arguments_stop_the_batch_before_it_starts(folder, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        batch(folder.path, **{"output": folder.output} | bad)
    assert not folder.output.exists()
