"""eval, converge, analyze, --version and --help."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx


def test_eval_prints_17_digits_a_line(fracheat):
    lines = fracheat("eval", "-pi", "2**3**2", "0.1", "ml(0.125, -1)").stdout.splitlines()
    assert lines[:3] == ["-3.1415926535897931", "512", "0.10000000000000001"]
    assert float(lines[3]) == approx(0.48195208153504835, rel=1e-13)


def test_version_and_help_say_what_there_is(fracheat):
    version = fracheat("--version").stdout
    assert all(word in version for word in ("fracheat", "Kokkos", "Serial", "tbb", "bits"))
    assert "converge" in fracheat("--help").stdout
    assert "--trace" in fracheat("solve", "--help").stdout
    assert "FORMULA" in fracheat("eval", "--help").stdout


def test_converge_gives_the_errors_of_the_dense_scheme(fracheat, example):
    problem = example("relaxation", cells=1024, steps=32)
    study = fracheat.json("converge", *problem, "--levels", "3")
    assert (study["refine"], study["against"]) == ("time", "exact")
    levels = study["levels"]
    assert [level["steps"] for level in levels] == [32, 64, 128]
    assert [level["error"] for level in levels] == approx([2.011e-3, 7.171e-4, 2.493e-4], rel=1e-3)
    assert [level["order"] for level in levels] == approx([None, 1.488, 1.524], abs=2e-3)
    rows = fracheat("converge", *problem, "--levels", "2").stdout.splitlines()
    assert rows[0].split()[:4] == ["steps", "cells", "error", "order"]
    assert rows[2].split()[:4] == ["64", "1024", "7.171e-04", "1.49"]


def test_converge_between_levels_finds_second_order_in_space(fracheat, example):
    problem = example("square", "space.y={nodes=[0, 0.5, 1.2, 2, 'pi']}", cells=6, steps=4)
    levels = fracheat.json("converge", *problem, "--refine", "space", "--between-levels")["levels"]
    assert [level["cells"] for level in levels] == [[6, 4], [12, 8], [24, 16], [48, 32]]
    assert levels[2]["order"] == approx(2, abs=0.05)
    assert levels[3]["error"] is None


def test_converge_between_levels_compares_the_shared_points(fracheat, example):
    for name, factor in (("coarse", 1), ("fine", 2)):
        problem = example("cube", cells=[4 * factor, 3 * factor, 2 * factor], steps=5 * factor)
        fracheat("solve", *problem, "-o", f"{name}.npy")
    difference = np.abs(np.load("fine.npy")[::2, ::2, ::2, ::2] - np.load("coarse.npy")).max()
    study = fracheat.json("converge", *example("cube", cells=[4, 3, 2], steps=5),
                          "--refine", "both", "--levels", "2", "--between-levels")
    assert study["levels"][0]["error"] == difference


def test_converge_refuses_what_it_cannot_refine_or_compare(fracheat, example):
    Path("u.csv").write_text("0\n1\n0\n")
    problem = example("relaxation", f"equation.initial={{file='{Path.cwd()}/u.csv'}}", cells=2)
    assert "to refine in space" in fracheat.refusal("converge", *problem, "--refine", "space")
    capped = example("relaxation", "equation.order=0.005")
    assert "share their times" in fracheat.refusal("converge", *capped, "--between-levels")


def test_analyze_predicts_what_it_measures(fracheat, example):
    problem = example("relaxation", cells=64, steps=32)
    analysis = fracheat.json("analyze", *problem, "--measure", "--powers", "2")
    assert analysis["measured_factor"] == approx(analysis["two_grid_factor"], abs=0.02)
    assert 0 < analysis["smoothing_factor"] < 1
    assert len(analysis["norms"]) == 2
    assert analysis["norms"][0] >= analysis["two_grid_factor"]
    assert f"{analysis['two_grid_factor']:.4g}" in fracheat("analyze", *problem).stdout
    more_sweeps = fracheat.json("analyze", *problem, "--set", "solver.pre=2")
    assert more_sweeps["two_grid_factor"] < analysis["two_grid_factor"]


@pytest.mark.parametrize("setting, cause", [
    ("equation.diffusivity=1+x", "equation.diffusivity"),
    ("boundary.x_max={neumann=0}", "boundary.x_max"),
])
def test_analyze_names_the_assumption_that_fails(fracheat, example, setting, cause):
    assert cause in fracheat.refusal("analyze", *example("relaxation", setting))
