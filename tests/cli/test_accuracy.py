"""time.accuracy, and the notes on given steps and grids, against solutions by Laplace inversion."""

import math
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import EXAMPLES
from laplace import Line, Signal, random_line
from pytest import approx


def pulse(start, end):
    return [Signal("step", 1, start), Signal("step", -1, end)]


# Each with steps on which the default grading is far off.
TRAPS = {
    "early output time": (200, Line([0.8], 604800, cells=100, length=1e-3, diffusivity=5e-11,
                                    initial="1", inlet=[], times=[60, 600, 3600])),
    "growth": (100, Line([0.5], 20, cells=4, reaction=-1, initial="1", times=[20])),
    "lost pulse": (128, Line([0.3], 1000, diffusivity=0.01, inlet=pulse(100, 105),
                             times=[120, 1000])),
    "pulse in the source": (50, Line([0.3], 200, cells=4, source=pulse(100, 105))),
    "fast relaxation": (256, Line([1, 0.5], 200, [1, 2.5], length=0.5, initial="sin(pi*x)",
                                  inlet=[])),
    "periodic": (400, Line([0.3], 20, inlet=[Signal("sine", rate=2 * math.pi)],
                           times=[19 + k / 16 for k in range(1, 16)])),
    "small order": (128, Line([0.02], 1, inlet=[Signal("step"), Signal("decay", -1, rate=5)],
                              times=[0.1, 0.25, 0.5, 0.75, 1])),
}


def solve(fracheat, line, *settings):
    """The report, and the error over the largest u."""
    Path("p.toml").write_text(line.toml())
    words = (word for setting in settings for word in ("--set", setting))
    report = fracheat.json("solve", "p.toml", "-o", "u.h5", *words)
    with h5py.File("u.h5") as result:
        t, u = result["t"][:], result["u"][:]
    assert (np.diff(t) > 0).all() and (line.times is None or list(t) == line.times)
    if line.reaction < 0:  # Its pole lies outside the contour.
        exact = np.full(u.shape, math.exp(t[0]) * math.erfc(-math.sqrt(t[0])))
    else:
        exact = line.exact(t)
    size = max(abs(exact).max(), abs(u[:, 0]).max() if line.inlet else 0, 1e-300)
    return report, abs(u[:, -exact.shape[1]:] - exact).max() / size


@pytest.mark.parametrize("accuracy", [1e-2, 1e-4, 1e-7])
@pytest.mark.parametrize("name", TRAPS)
def test_a_chosen_mesh_avoids_each_trap(fracheat, name, accuracy):
    report, error = solve(fracheat, TRAPS[name][1], f"time.accuracy={accuracy}")
    assert error <= accuracy and report["time"]["error"] <= accuracy
    assert report["time"]["scheme"] == "l2" and report["notes"] == []


@pytest.mark.parametrize("name", TRAPS)
def test_given_steps_that_fall_into_one_draw_a_note(fracheat, name):
    steps, line = TRAPS[name]
    report, error = solve(fracheat, line, f"time.steps={steps}")
    assert error > 0.02 and report["time"]["steps"] == steps
    assert report["notes"][-1].endswith("set time.accuracy in place of time.steps")
    assert min(report["time"]["error"], 1) == approx(min(error, 1), rel=0.25)


@pytest.mark.parametrize("seed", range(72))
def test_random_problems_are_within_the_accuracy(fracheat, seed):
    accuracy = 10.0 ** -(2 + seed % 6)
    method = ["auto", "march", "krylov", "wrmg" if accuracy > 1e-6 else "auto", "auto"][seed % 5]
    scheme = "l1" if seed % 12 < 2 else "l2"
    _, error = solve(fracheat, random_line(seed), f"time.accuracy={accuracy}",
                     f"solver.method={method}", f"time.scheme={scheme}")
    assert error <= accuracy


def test_a_series_gives_its_rows_as_breaks(fracheat):
    Path("rate.csv").write_text("t,rate\n0,0\n100,0\n100.001,1\n100.002,0\n200,0\n")
    ramps = [Signal("ramp", size, 100 + k / 1000) for k, size in enumerate([1e3, -2e3, 1e3])]
    line = Line([0.3], 200, cells=4, source=ramps, times=[100.01, 100.1])
    source = "equation.source=[{time={file='rate.csv'}}]"
    assert solve(fracheat, line, source, "time.accuracy=1e-6")[1] <= 1e-6
    assert "as large as u" in solve(fracheat, line, source, "time.steps=50")[0]["notes"][0]


def test_an_edge_that_moves_gets_a_break_at_each_node_or_fails_soon(fracheat):
    Path("p.toml").write_text(Line([0.5], 1, cells=140, diffusivity=1e-30).toml())
    words = ["solve", "p.toml", "--set", "equation.source=x < t", "--set",
             "equation.exact=sqrt(max(t - x, 0)) / gamma(1.5)"]
    assert fracheat.json(*words, "--set", "time.accuracy=1e-3")["max_error"] < 1e-3
    assert "output.times" in fracheat.refusal(*words, "--set", "space.cells=600", status=1)


def test_an_accuracy_out_of_reach_fails_and_writes_nothing(fracheat):
    message = fracheat.refusal("solve", EXAMPLES / "wall.toml", "-o", "u.npy", "--set",
                               "equation.source=1/(t - 2)", status=1)
    assert "cannot be reached" in message and "t = 2" in message
    assert not Path("u.npy").exists()


def test_the_summary_shows_the_shortest_and_the_longest_step(fracheat, example):
    text = fracheat("solve", *example("relaxation", "time.grading=2", steps=100)).stdout
    assert "100 L1 steps of 0.0001 to 0.0199\n" in text


def test_converge_tightens_an_accuracy(fracheat):
    levels = fracheat.json("converge", EXAMPLES / "bead.toml", "--levels", "3",
                           "--set", "time.accuracy=1e-5", "--set", "output.times=[1, 48]")["levels"]
    assert levels[0]["steps"] < levels[1]["steps"] < levels[2]["steps"]
    assert 0 < levels[1]["error"] < levels[0]["error"] < 1e-5


@pytest.mark.parametrize("refine, setting, cause", [
    ("time", "equation.reaction=0", "time.accuracy"),
    ("space", "equation.source=exp(-((x - 0.4321) / 1e-5)^2)", "near x = 0.4321 ")])
def test_converge_reports_no_agreement_of_meshes_that_miss_the_data(fracheat, refine, setting,
                                                                    cause):
    Path("p.toml").write_text(TRAPS["lost pulse"][1].toml())
    words = ["converge", "p.toml", "--levels", "3", "--refine", refine, "--set", "time.steps=32",
             "--set", setting]
    study = fracheat.json(*words)
    assert [level["error"] for level in study["levels"]] == [None] * 3
    assert study["levels"][0]["misses_data"] and any(cause in note for note in study["notes"])
    assert fracheat(*words).stdout.count("misses data") == 2
