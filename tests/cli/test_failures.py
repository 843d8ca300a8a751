"""Exit statuses, messages, and the files that a failed run leaves."""

import os
import pty
import signal
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def older_result(fracheat):
    """Checks that a test leaves u.npy as it was, and nothing else."""
    Path("u.npy").write_text("older")
    yield ["-o", "u.npy"]
    assert os.listdir() == ["u.npy"]
    assert Path("u.npy").read_text() == "older"


@pytest.mark.parametrize("settings, status, cause", [
    (["equation.order=0"], 2, "equation.order is 0"),
    (["time.step=4"], 2, "the nearest is time.steps"),
    (["equation.initial=1/(x - x)"], 2, "equation.initial"),
    (["equation.source=sqrt(x - 9*t)"], 2, "equation.source"),
    (["equation.exact=1/(x - pi/4)"], 2, "equation.exact"),
    (["equation.diffusivity=cos(x)"], 2, "equation.diffusivity"),
    (["boundary.x_min=periodic"], 2, "boundary.x_m"),
    (["boundary.all={robin=-1}"], 2, "--set: boundary."),
    (["time.grading=0.5"], 2, "time.grading is 0.5"),
    (["solver.tolerance=-1"], 2, "solver.tolerance is -1"),
    (["output.times=[0.5, 2]"], 2, "output.times"),
    (["space.cells=1e9", "time.steps=1e9"], 2, "memory"),
    (["space.cells=1e13"], 2, "memory"),
    (["time.steps=1e13"], 2, "memory"),
    (["solver.cycle=V", "solver.max_iterations=1"], 1, "no convergence"),
    (["equation.source=1e308", "equation.diffusivity=1e-9", "time.end=1e9"], 1, "blows up"),
])
def test_a_failure_names_its_cause(fracheat, example, older_result, settings, status, cause):
    message = fracheat.refusal("solve", *example("relaxation", *settings), *older_result, "--json",
                               status=status)
    assert cause in message
    assert status == 1 or "relaxation.toml" in message


def test_an_error_of_the_library_gains_the_file_and_the_line(fracheat):
    Path("p.toml").write_text("space = { x = [0, 1], cells = 4 }\ntime = { end = 1, steps = 2 }\n"
                              "[equation]\norder = 1\ndiffusivity = -2\n")
    assert "p.toml:5: equation.diffusivity is -2" in fracheat.refusal("solve", "p.toml")


@pytest.mark.parametrize("path", [r'"data\u0.csv"', r'"data\new.csv"', r"'data\u0.csv'"])
def test_a_windows_path_draws_a_hint(fracheat, path):
    Path("p.toml").write_text("space = { x = [0, 1], cells = 4 }\ntime = { end = 1, steps = 2 }\n"
                              f"[equation]\norder = 1\ninitial = {{ file = {path} }}\n")
    assert "backslash" in fracheat.refusal("solve", "p.toml")


def test_too_few_points_are_not_read_as_an_array(fracheat, example):
    Path("u.csv").write_text("x,y,k\n0.25,0.25,1\n0.25,0.75,2\n0.75,0.25,3\n")
    problem = example("square", f"equation.initial={{file='{Path.cwd()}/u.csv'}}", cells=2)
    assert "the header names coordinates" in fracheat.refusal("solve", *problem)
    for heading in ["y = 0,y = 0.5,y = 1", "# x down, y across"]:
        Path("u.csv").write_text(heading + "\n0,0,0\n0,1,0\n0,0,0\n")
        fracheat("solve", *problem)


@pytest.mark.parametrize("text, place", [
    ("t,g\n0,abc\n1,2\n2,3\n", "g.csv:2:"), ("t,g\n0,\n1,2\n", "g.csv:2:"),
    ("t;g\n0;oops\n1;2\n", "g.csv:2:"), ("t\tg\n0\t?\n1\t2\n", "g.csv:2:"),
    ("0,\n1,2\n2,3\n", "g.csv:1:"), ("0,x\n1,2\n2,3\n", "g.csv:1:"),
    ("t,g\n,1\n5,2\n7,3\n", "g.csv:2:"), ("t,g\n0,1\n1,2,3\n2,3\n", "g.csv:3:")])
def test_a_bad_cell_is_blamed_on_its_own_line(fracheat, example, text, place):
    Path("g.csv").write_text(text)
    face = f"boundary.x_min={{dirichlet={{file='{Path.cwd()}/g.csv'}}}}"
    assert place in fracheat.refusal("solve", *example("relaxation", face))


def test_a_reaction_needs_a_value_for_each_node_or_cell(fracheat, example):
    Path("c.csv").write_text("1\n2\n3\n")
    problem = example("relaxation", f"equation.reaction={{file='{Path.cwd()}/c.csv'}}", cells=4)
    assert "5 nodes or its 4 cell centres" in fracheat.refusal("solve", *problem)


@pytest.mark.parametrize("words, cause", [
    ([], "no command"),
    (["slove"], "unknown command"),
    (["solve"], "FILE"),
    (["solve", "absent.toml"], "absent.toml"),
    (["solve", "a.toml", "b.toml"], "b.toml"),
    (["solve", "a.toml", "--threads", "0"], "--threads"),
    (["solve", "a.toml", "--backend", "cuda"], "is not tbb or kokkos"),
    (["converge", "a.toml", "--levels", "1"], "--levels"),
    (["analyze", "a.toml", "--powers", "-1"], "is not a whole number from 0 to 32"),
    (["eval"], "needs a formula"),
    (["eval", "1", "log(0)"], "must be finite"),
    (["eval", "x"], "no variable x"),
])
def test_bad_usage_is_refused(fracheat, words, cause):
    assert cause in fracheat.refusal(*words)


@pytest.mark.parametrize("words, status, cause", [
    (["-o", "absent/u.npy"], 1, "cannot write absent/u.npy"),
    (["--trace", "absent/trace.json"], 1, "cannot write absent/trace.json"),
    (["-o", "u.xyz"], 2, ".npy"),
    (["-o", "u.npy", "--trace", "./u.npy"], 2, "two results"),
])
def test_paths_are_checked_before_solving(fracheat, example, words, status, cause):
    unsolvable = example("relaxation", "solver.cycle=V", "solver.max_iterations=1")
    assert cause in fracheat.refusal("solve", *unsolvable, *words, status=status)


@pytest.mark.parametrize("option", ["-o", "--trace"])
def test_an_input_is_never_replaced(fracheat, example, option):
    Path("u.csv").write_text("0\n1\n0\n")
    problem = example("relaxation", f"equation.initial={{file='{Path.cwd()}/u.csv'}}", cells=2)
    assert "replace an input" in fracheat.refusal("solve", *problem, option, "u.csv")
    assert Path("u.csv").read_text() == "0\n1\n0\n"


def test_a_full_standard_output_is_a_failure(fracheat):
    with open("/dev/full", "w") as full:
        assert "cannot write standard output" in fracheat("eval", "1", stdout=full, status=1).stderr


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_a_solve(fracheat, example, older_result, stop):
    slow = example("square", "solver.cycle=W", "solver.pre=50", cells=128, steps=256)
    screen, terminal = pty.openpty()
    process = subprocess.Popen([fracheat.path, "solve", *slow, *older_result], stderr=terminal)
    os.close(terminal)
    assert b"solve" in os.read(screen, 4096)
    process.send_signal(stop)
    assert process.wait() == 130


def test_a_signal_while_writing_leaves_no_file(fracheat, example, older_result):
    problem = example("relaxation", "equation.exact=0", cells=8192, steps=256)
    process = subprocess.Popen([fracheat.path, "solve", *problem, *older_result, "-o", "u.csv"])

    def is_writing():
        try:
            return any(entry.name != "u.npy" and entry.stat().st_size for entry in os.scandir())
        except FileNotFoundError:
            return False

    while not is_writing():
        assert process.poll() is None
    process.send_signal(signal.SIGINT)
    assert process.wait() == 130
