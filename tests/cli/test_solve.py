"""What `fracheat solve` computes, prints and writes."""

import json
import os
import pty
import subprocess
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx

METHODS = ["solver.method=wrmg", "solver.method=march"]


@pytest.mark.parametrize("method", METHODS)
def test_the_first_example_has_the_error_of_the_dense_scheme(fracheat, example, method):
    report = fracheat.json("solve", *example("relaxation", method, cells=1024, steps=32))
    assert report["max_error"] == approx(2.011e-3, abs=1e-6)
    assert f"solver.method={report['method']}" == method
    assert report["converged"] is True
    assert report["unknowns"] == 1023 * 32
    assert {"iterations", "convergence_factor", "threads", "tasks", "notes"} <= report.keys()
    assert report["hmatrix"].keys() == {"bytes", "max_rank"}
    assert report["seconds"].keys() == {"setup", "solve", "output"}


@pytest.mark.parametrize("name", ["square", "cube"])
def test_the_other_examples_approach_their_exact_solutions(fracheat, example, name):
    coarse, fine = (fracheat.json("solve", *example(name, cells=n, steps=4 * n))["max_error"]
                    for n in (8, 16))
    assert fine < 0.4 * coarse < 0.04


def test_a_source_gives_the_same_in_each_of_its_forms(fracheat, example):
    results = []
    for source in ["t*x*exp(y) + 1", "exp(log(t*exp(y)))*x + 1",
                   "[{time='t', space='x*exp(y)'}, {time=1}]"]:
        fracheat("solve", *example("square", f"equation.source={source}"), "-o", "u.npy")
        results.append(np.load("u.npy"))
    assert results[0].max() > 1
    assert results[1] == approx(results[0], abs=1e-8)
    assert results[2] == approx(results[0], abs=1e-8)


def test_several_results_hold_the_same_values_and_the_problem(fracheat, example):
    fracheat("solve", "-o", "u.npy", "-o", "u.h5", "-o", "u.csv",
             *example("square", cells=[4, 6], steps=3))
    u = np.load("u.npy")
    assert u.shape == (4, 5, 7)
    assert np.array_equal(np.loadtxt("u.csv", delimiter=",", skiprows=1)[:, -1], u.ravel())
    with h5py.File("u.h5") as result:
        assert np.array_equal(result["u"], u)
        assert tomllib.loads(result.attrs["problem"])["time"]["steps"] == 3
    assert sorted(os.listdir()) == ["u.csv", "u.h5", "u.npy", "u.xdmf"]


@pytest.mark.parametrize("method", METHODS)
def test_data_files_and_boundaries_give_a_solution_that_the_scheme_holds_exactly(fracheat, method):
    # u = x + t, with diffusivity 2 and reaction 3.
    x = np.array([0, 0.1, 0.35, 0.5, 0.9, 1])
    os.mkdir("case")
    np.savetxt("case/x.csv", x)
    np.save("case/initial.npy", x)
    Path("case/left.csv").write_text("t,u\n0,0\n2,2\n")
    Path("case/p.toml").write_text("""
        [equation]
        order = 0.5
        initial = { file = "initial.npy" }
        diffusivity = 2
        reaction = 3
        source = "t^(1 - delta) / gamma(2 - delta) + 3 * (x + t)"
        [space]
        x = { nodes = "x.csv" }
        [boundary]
        x_min = { dirichlet = { file = "left.csv" } }
        x_max = { robin = 4, value = "2 + 4 * (x + t)" }
        [time]
        nodes = [0, 0.1, 0.5, 1.2, 2]
        [output]
        times = [0.3, 2]
        """)
    fracheat("solve", "case/p.toml", "--set", method, "-o", "u.npy")
    assert np.load("u.npy") == approx(x + np.array([[0.3], [2]]), abs=1e-8)


def test_threads_change_no_bit_and_the_back_end_no_digit(fracheat, example):
    problem = example("square", "solver.method=wrmg", "equation.source=sin(x*t + y)", steps=70)
    for threads in (1, 3):
        report = fracheat.json("solve", *problem, "--threads", str(threads), "-o", f"{threads}.npy")
        assert report["threads"] == threads
    assert Path("1.npy").read_bytes() == Path("3.npy").read_bytes()
    fracheat("solve", *problem, "--backend", "kokkos", "-o", "kokkos.npy")
    assert np.load("kokkos.npy") == approx(np.load("1.npy"), abs=1e-8)


def test_the_summary_has_the_error_and_quiet_prints_nothing(fracheat, example):
    error = fracheat.json("solve", *example("relaxation"))["max_error"]
    plain = fracheat("solve", *example("relaxation"))
    assert f"{error:.3e}" in plain.stdout
    assert plain.stderr == ""
    quiet = fracheat("solve", *example("relaxation"), "--quiet")
    assert quiet.stdout + quiet.stderr == ""


def test_notes_go_to_standard_error_and_into_the_json(fracheat, example):
    result = fracheat("solve", *example("relaxation", "equation.order=0.005"), "--json")
    notes = json.loads(result.stdout)["notes"]
    assert "capped" in notes[0]
    assert notes[0] in result.stderr


@pytest.mark.parametrize("flags, shown", [([], True), (["--quiet"], False)])
def test_progress_shows_on_a_terminal_and_is_erased(fracheat, example, flags, shown):
    screen, terminal = pty.openpty()
    subprocess.run([fracheat.path, "solve", *example("square", "solver.method=wrmg"), *flags],
                   stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    os.write(terminal, b"$")
    text = b""
    while not text.endswith(b"$"):
        text += os.read(screen, 4096)
    assert (b"%" in text) == shown
    assert text.endswith(b"\r\x1b[K$") == shown


@pytest.mark.parametrize("method", METHODS)
def test_a_trace_lists_each_task_after_those_that_it_waited_for(fracheat, example, method):
    fracheat("solve", *example("square", method, steps=100), "--trace", "trace.json")
    events = json.loads(Path("trace.json").read_text())["traceEvents"]
    assert any(event["args"]["after"] for event in events)
    for index, event in enumerate(events):
        task = event["args"]
        assert (event["ph"], task["index"]) == ("X", index)
        assert event["name"] == (f"{event['cat']}, level {task['level']}, "
                                 f"node {task['first_step']}-{task['last_step']}")
        assert task["tile"] >= 0
        for earlier in task["after"]:
            assert earlier < index
            assert events[earlier]["ts"] + events[earlier]["dur"] <= event["ts"] + 1e-3


def test_a_plan_for_more_threads_has_more_tasks_and_the_same_bits(fracheat, example):
    problem = [*example("relaxation", "solver.method=wrmg", cells=500, steps=512), "--threads", "1"]
    own = fracheat.json("solve", *problem, "-o", "own.npy")
    planned = fracheat.json("solve", *problem, "-o", "planned.npy", "--plan-for", "64")
    assert (planned["threads"], planned["tasks"] > 2 * own["tasks"]) == (1, True)
    assert Path("own.npy").read_bytes() == Path("planned.npy").read_bytes()


def test_a_rank_without_taylor_blocks_is_noted(fracheat, example):
    (note,) = fracheat.json("solve", *example("relaxation", "solver.rank=8"))["notes"]
    assert "solver.rank has no effect" in note
    taylor = example("relaxation", "solver.rank=8", "solver.compression=taylor")
    assert note not in fracheat.json("solve", *taylor)["notes"]
