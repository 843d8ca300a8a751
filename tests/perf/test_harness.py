import math
import random
import sys

import pytest
from harness.lab import Failure, Lab, Run
from harness.schedule import Task, by_stage, critical_path, idle_by_stage, simulate, work
from harness.tables import Table


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path / "none", tmp_path, tmp_path, tmp_path, threads=[1, 2])


def test_a_fork_and_join_takes_the_time_worked_out_by_hand():
    tasks = [Task("a", 1, []), Task("b", 2, [0]), Task("c", 3, [0]), Task("d", 4, [0]),
             Task("join", 0, [1, 2, 3]), Task("e", 1, [4])]
    assert work(tasks) == 11
    assert by_stage(critical_path(tasks)) == {"d": 4, "a": 1, "e": 1, "join": 0}
    assert [simulate(tasks, cores) for cores in (1, 2, 3, 128)] == [11, 8, 6, 6]


@pytest.mark.parametrize("seed", range(10))
def test_a_list_schedule_keeps_grahams_bounds(seed):
    draw = random.Random(seed)
    tasks = [Task("", draw.randrange(9), draw.sample(range(n), min(n, draw.randrange(4))))
             for n in range(200)]
    total, path = work(tasks), work(critical_path(tasks))
    for cores in (1, 2, 7, 32):
        assert max(total / cores, path) <= simulate(tasks, cores) <= path + (total - path) / cores
    assert simulate(tasks, len(tasks)) == path


def test_idle_time_goes_to_the_stages_that_ran_meanwhile():
    tasks = [Task("a", 2, [], start=0), Task("b", 3, [], start=1), Task("a", 1, [], start=5)]
    assert idle_by_stage(tasks, 3) == {"a": 2 + 0.5 + 2, "b": 0.5 + 4, "between tasks": 3}


def test_a_pinned_run_has_as_many_processors_as_threads(lab):
    lab.pins = True
    words = [sys.executable, "-c", "import os; print(len(os.sched_getaffinity(0)))"]
    assert lab.execute(words, threads=1)[0] == "1\n"


def test_entrants_take_turns_and_only_quick_ones_repeat(lab):
    calls = []

    def entrant(name, *times):
        left = iter(times)

        def run(threads):
            calls.append(name)
            return Run(next(left), None, threads)
        return run

    results = lab.race({"quick": entrant("quick", 0.3, 0.1, 0.2), "slow": entrant("slow", 9)}, [2])
    assert calls == ["quick", "slow", "quick", "quick"]
    assert [(runs[2].seconds, runs[2].best_of) for runs in results.values()] == [(0.1, 3), (9, 1)]


def test_peak_memory_is_that_of_the_child_alone(lab):
    ballast = b"x" * 60_000_000
    assert lab.execute(["true"])[1] < len(ballast) / 4
    assert 6e7 < lab.execute([sys.executable, "-c", "b'x' * 60_000_000"])[1] < 9e7


def test_a_failed_program_is_reported_with_its_words(lab):
    with pytest.raises(Failure, match="status 3: no good"):
        lab.execute(["sh", "-c", "echo no good >&2; exit 3"])


@pytest.mark.parametrize("value, fails", [(1.05, False), (1.2, True), (math.nan, True)])
def test_a_value_out_of_tolerance_is_a_failure(value, fails):
    table = Table("Errors")
    table.expect("the rate", value, 1, 0.1)
    assert bool(table.failures) == ("Out of tolerance" in table.markdown()) == fails


def test_rows_may_lack_columns():
    table = Table("T", rows=[{"a": 0.5, "b": True}, {"a": 1234.5, "c": "x"}])
    assert table.markdown().splitlines()[2:] == [
        "| a | b | c |", "| --- | --- | --- |", "| 0.500 | yes |  |", "| 1234 |  | x |"]
