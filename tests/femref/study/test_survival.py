"""Nothing is lost and nothing is done twice, whatever happens to a run."""

import errno
import os
import random
import shutil
import signal
from dataclasses import replace

import pytest

import femref
from femref import Geometry, InputError, Solution
from femref.solving import results
from femref.study.definition.case import Case, Options, solve_case
from femref.study.engine import computing, resources
from femref.study.report import tables

SMALL = "ri_t = [4]\na_c = [0, 0.5]\na_t = [0.2, 0.3, 0.4]\n"
LARGE = "ri_t = [4, 8]\na_c = [0, 0.5, 1]\na_t = { from = 0.1, to = 0.8, count = 15 }\n"


def test_killed_ten_times(bench):
    bench.write(LARGE)
    expected, chance, solved_again = bench.undisturbed_table(), random.Random(7), []
    bench.order("pause", 0.02)
    start = bench.starter("--jobs", 1)
    for _ in range(10):
        finished = {str(Solution.load(path).geometry) for path in bench.records()}
        calls = len(bench.calls())
        moment = calls + chance.randint(1, 8)
        run, status = start()
        bench.wait_for(lambda: len(bench.calls()) >= moment)  # noqa: B023
        workers = run.children()
        run.kill()
        assert status() == -signal.SIGKILL
        bench.wait_until_gone(workers)
        solved_again += [name for _, name in bench.calls()[calls:] if name in finished]
    stored = len(bench.records())
    assert 0 < stored < 90
    assert bench.run().computed == 90 - stored
    assert bench.table() == expected
    assert not solved_again
    assert not list(bench.out.rglob("*.tmp"))


def test_failures_are_recorded_and_tried_again(bench):
    bench.write("ri_t = 4\na_c = 0.5\na_t = [0.1, 0.2, 0.3, 0.4, 0.5]\n")
    expected = bench.undisturbed_table()
    for name, action in {"a_t=0.2": "raise", "a_t=0.3": "die", "a_t=0.4": "nan"}.items():
        bench.order(name, action)
    run = bench.start("--jobs", 2)
    messages = run.communicate()[1]
    assert run.returncode == 1
    assert "Traceback" not in messages
    assert [row["a_t"] for row in bench.rows()] == ["0.1", "0.5"]
    raised, died, not_finite = (row["reason"] for row in bench.rows("failed.csv"))
    assert raised == "'=1+1 <b>a cell is inverted</b>"
    assert "killed by SIGKILL" in died
    assert "not a finite number" in not_finite
    for order in bench.root.glob("a_t=*"):
        order.unlink()
    results = bench.run()
    assert (results.ok, results.computed, bench.table()) == (True, 3, expected)
    assert not (bench.out / "failed.csv").exists()


def test_damaged_records_are_computed_again(bench):
    bench.write(SMALL)
    bench.run()
    expected, (cut, edited, swapped, empty, sound, _) = bench.table(), bench.records()
    cut.write_bytes(cut.read_bytes()[:200])
    edited.write_text(edited.read_text().replace('"dofs":1000', '"dofs":1001'))
    shutil.copy(sound, swapped)
    empty.write_bytes(b"")
    (bench.out / "study.json").write_text('{"kind": "femr')
    assert (bench.run().computed, bench.table()) == (4, expected)


def full_disk(monkeypatch, refused):
    """The writes of records with these numbers fail."""
    write, count = computing.write_atomically, iter(range(1000))

    def failing(path, content):
        if next(count) in refused:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        write(path, content)

    monkeypatch.setattr(computing, "write_atomically", failing)


def test_a_disk_that_is_full_for_a_while_costs_nothing(bench, monkeypatch):
    bench.write(SMALL)
    full_disk(monkeypatch, range(1, 4))
    assert (bench.run().ok, len(bench.rows()), len(bench.calls())) == (True, 6, 6)


def test_a_disk_that_stays_full(bench, monkeypatch):
    bench.write(SMALL)
    expected = bench.undisturbed_table()
    with monkeypatch.context() as patch:
        full_disk(patch, range(2, 1000))
        failed = bench.run().failed
    assert ["No space left" in failure.reason for failure in failed] == [True] * 4
    assert (bench.run().computed, bench.table()) == (4, expected)


def test_a_table_that_cannot_be_finished_leaves_the_earlier_one(bench, monkeypatch):
    bench.write(SMALL)
    bench.run()
    expected = bench.table()

    def failing(solution):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(tables.rows, "weight_function_row", failing)
    with pytest.raises(femref.ComputationError, match=r"No space left.*cases are kept"):
        bench.run()
    assert bench.table() == expected
    assert not list(bench.out.rglob("*.tmp"))


def test_two_runs_on_one_folder(bench):
    bench.write(SMALL)
    expected = bench.undisturbed_table()
    bench.order("a_t=0.3", "hang")
    first = bench.start("--jobs", 1)
    bench.wait_for(bench.calls)
    second = bench.start("--jobs", 1)
    assert "waiting for it to end" in second.stderr.readline()
    (bench.root / "a_t=0.3").unlink()
    assert (first.wait(), second.wait()) == (0, 0)
    assert (bench.table(), len(bench.calls())) == (expected, 6)


def test_ctrl_c_stops_cleanly(bench):
    bench.write(SMALL)
    bench.order("a_t=0.2", "hang")
    run = bench.start("--jobs", 2)
    bench.wait_for(lambda: sum("a/t 0.2" in name for _, name in bench.calls()) == 2)
    workers = run.children()
    os.killpg(run.pid, signal.SIGINT)
    messages = run.communicate()[1]
    assert run.returncode == 130
    assert "the same command resumes" in messages
    assert "Traceback" not in messages
    assert [worker.is_running() for worker in workers] == [False, False]


def test_a_study_may_grow_but_not_lose_or_change_rows(bench):
    bench.write(SMALL)
    bench.run()
    grown = SMALL.replace("[4]", "[2, 4]")
    bench.write('title = "Grown"\n' + grown)
    assert bench.run().computed == 6
    assert all("Ri/t 2" in name for _, name in bench.calls()[6:])
    before = {path: path.read_bytes() for path in bench.out.rglob("*.*")}
    for other, words in [
        (SMALL, "it lacks axial inside, Ri/t 2"),
        (grown + 'quality = "fine"', "quality = standard, not fine"),
        (grown + "nu = 0.25", "12 results of a different study"),
    ]:
        bench.write(other)
        with pytest.raises(InputError, match=words):
            bench.run()
    assert {path: path.read_bytes() for path in bench.out.rglob("*.*")} == before
    shutil.rmtree(bench.out / "cases")
    with pytest.raises(InputError, match="different study"):
        bench.run()


def test_foreign_files_are_left_alone(bench):
    bench.out.mkdir()
    (bench.out / "table.csv").write_text("mine")
    result = bench.command("run", bench.write(SMALL), "--out", bench.out)
    assert result.exit_code == 2
    assert "table.csv is not from a study" in result.stderr
    assert [(p.name, p.read_text()) for p in bench.out.iterdir()] == [("table.csv", "mine")]


def test_the_key_covers_all_that_decides_a_value(bench, monkeypatch):
    geometry, options = Geometry(ri_t=4, a_c=0.5, a_t=0.5), Options()
    shapes = {"crack": "circumferential", "side": "outside", "ri_t": 5, "a_c": 0.6, "a_t": 0.6}
    shapes |= {"nu": 0.25, "length": 9}
    methods = {"quality": "fine", "tolerance": 1e-3, "degree": 5, "refine": 2, "t_stress": True}
    methods |= {"weight_function": False}
    cases = [Case.of(geometry, options), Case.of(geometry, options, bench.solver)]
    cases += [Case.of(replace(geometry, **{k: v}), options) for k, v in shapes.items()]
    cases += [Case.of(geometry, replace(options, **{k: v})) for k, v in methods.items()]
    assert Case.of(replace(geometry, ri_t=4.0), Options(refine=1)).key == cases[0].key
    assert len({case.key for case in cases}) == len(cases)
    monkeypatch.setattr(results, "REVISION", results.REVISION + 1)
    assert Case.of(geometry, options).key == cases[0].key
    with pytest.raises(femref.ComputationError, match="same release everywhere"):
        solve_case(cases[0])


def test_memory_limits_the_workers(monkeypatch):
    fine = [Case.of(Geometry(ri_t=4, a_c=0.5, a_t=0.5), Options(quality="fine"))]
    monkeypatch.setattr(resources.system, "available_cores", lambda: 16)
    for free, expected in [(1000, 16), (3.5 * resources.gigabytes(fine[0]), 3), (0.1, 1)]:
        monkeypatch.setattr(resources.system, "free_gigabytes", lambda free=free: free)
        assert resources.choose_jobs(None, fine) == expected


@pytest.mark.parametrize(
    "sizes",
    [{"shape": "buried", "a_c": 1 / 32, "a_t": 0.027, "d_t": 0.03}, {"a_c": 0.005, "a_t": 0.86}],
)
def test_the_largest_cracks_get_more_memory(monkeypatch, sizes):
    fine = [Case.of(Geometry(crack="plate", **sizes), Options(quality="fine"))]
    monkeypatch.setattr(resources.system, "available_cores", lambda: 16)
    monkeypatch.setattr(resources.system, "free_gigabytes", lambda: 16)
    assert resources.choose_jobs(None, fine) == 2
