"""Keywords are the keys of a problem file, and bad ones are refused by name."""

import json
import re
from pathlib import Path

import fracheat
import numpy as np
import pytest
from conftest import BOX, EXAMPLES, LINE, command
from scipy.special import erfcx


def test_a_sine_decays_as_its_closed_form():
    u = fracheat.solve(order=0.5, x=(0, np.pi), cells=512, end=1, accuracy=1e-6, initial=np.sin)
    assert np.abs(u.values - np.outer(erfcx(np.sqrt(u.t)), np.sin(u.x))).max() < 2e-6


@pytest.mark.parametrize("name", ["relaxation", "tracer", "l-shape", "bead", "wall"])
def test_a_problem_file_gives_the_bits_and_the_report_of_the_command(name):
    path = EXAMPLES / f"{name}.toml"
    report = json.loads(command("solve", path, "-o", "u.npy", "--json"))
    u = fracheat.solve(path)
    np.testing.assert_array_equal(u.values, np.load("u.npy"))
    assert list(u.report) == list(report)
    assert (u.report.method, u.report.time.steps) == (report["method"], report["time"]["steps"])
    assert u.problem == path.read_text()


@pytest.mark.filterwarnings("ignore::fracheat.Note")
@pytest.mark.parametrize("keys", [{"steps": 96}, {"time": {"steps": 96}}, {"time.steps": "96"}])
def test_a_keyword_overrides_a_file_as_set_does(keys):
    command("solve", EXAMPLES / "tracer.toml", "--set", "time.steps=96", "-o", "u.npy")
    u = fracheat.solve(EXAMPLES / "tracer.toml", **keys)
    np.testing.assert_array_equal(u, np.load("u.npy"))


def test_none_removes_a_key_of_the_file():
    u = fracheat.solve(EXAMPLES / "relaxation.toml", exact=None, steps=None, cells=16)
    assert "max_error" not in u.report and u.report.time.scheme == "l2"


def test_the_text_of_a_problem_in_keywords_is_a_problem_file():
    u = fracheat.solve(**BOX, source="a * x", parameters={"a": 3}, velocity=(1, "y"),
                       boundary={"all": {"neumann": 0}}, x_min={"robin": 2, "ambient": "t"},
                       observe={"z": {"point": (0.5, 1)}, "x=0.5": {"mean": 1}})
    Path("problem.toml").write_text(u.problem)
    command("solve", "problem.toml", "-o", "u.npy")
    np.testing.assert_array_equal(u, np.load("u.npy"))
    assert list(u.curves) == ["t", "z", "x=0.5"]


def test_a_path_in_a_keyword_starts_from_the_present_folder():
    np.save("start.npy", np.arange(17.0))
    u = fracheat.solve(EXAMPLES / "relaxation.toml", cells=16, initial={"file": Path("start.npy")})
    np.testing.assert_array_equal(u[0, 1:-1], np.arange(1, 16))


cycle = []
cycle.append([cycle, "x"])


@pytest.mark.parametrize("keys, message", [
    ({"stpes": 3}, 'unknown key "stpes"; the nearest is steps'),
    ({"boundary": {"x_mni": 1}}, "the nearest is boundary.x_min"),
    ({"boundary": 1}, "boundary is 1, but must be a table"),
    ({"order": 1.5}, "equation.order is 1.5"),
    ({"order": None}, "equation.order is missing"),
    ({"steps": 2.5}, "time.steps is 2.5, but must be a whole number"),
    ({"time": {"steps": 3}}, "time.steps is given twice"),
    ({"steps": np.ones(999)}, "time.steps is an array of shape (999,)"),
    ({"end": np.sin}, "time.end is a function"),
    ({"end": np.nan}, "time.end is nan"),
    ({"initial": "sin(x"}, 'equation.initial is "sin(x"'),
    ({"initial": np.ones(7)}, "has shape (7,), but must have (41,) for the nodes"),
    ({"initial": []}, "has shape (0,)"),
    ({"initial": np.full(41, np.nan)}, "equation.initial is nan at x ="),
    ({"initial": np.ma.masked_less(np.arange(41), 9)}, "equation.initial is nan at x ="),
    ({"initial": np.ones(41, complex)}, "an array of real numbers"),
    ({"initial": 10**400}, "equation.initial is 1000"),
    ({"initial": {1, 2}}, "equation.initial is {1, 2}"),
    ({"initial": {"file": "absent.csv"}}, "absent.csv"),
    ({"initial": cycle}, "nested more than 16 deep"),
    ({"diffusivity": np.ones(7)}, "(41,) for the nodes or (40,) for the cells"),
    ({"diffusivity": -np.ones(40)}, "equation.diffusivity is -1"),
    ({"x": np.array([0, 2, 1]), "cells": None}, "space.x"),
    ({"x_min": {"dirichlet": ([0, 0.5], [1, 2])}}, "must cover 0 to 1"),
    ({"x_min": {"dirichlet": ([0, 0.5, 1], [1, 2])}}, "as long as the times"),
    ({"x_min": {"dirichlet": np.ones(999)}}, "must be (times, values)"),
    ({"threads": -1}, "threads is -1"),
    ({"progress": "yes"}, "progress is 'yes'"),
    ({"cells": 10**7, "steps": 10**7}, "memory"),
])
def test_bad_input_is_a_value_error_that_names_the_cause(keys, message):
    with pytest.raises(ValueError, match=re.escape(message)) as caught:
        fracheat.solve(**LINE | keys)
    assert isinstance(caught.value, fracheat.InvalidInput)


def test_a_mistake_in_a_file_has_its_line():
    Path("bad.toml").write_text("[equation]\norder = 0.5\n[time]\nend = -1\n")
    with pytest.raises(ValueError, match="bad.toml:4: time.end is -1"):
        fracheat.solve("bad.toml")
    with pytest.raises(ValueError, match="absent.toml"):
        fracheat.solve("absent.toml")


def test_a_failed_solve_is_no_value_error_and_tells_its_time():
    with pytest.raises(fracheat.BlowUp) as caught:
        fracheat.solve(order=1, initial=1, source="u^2", end=2, steps=4000, grading="uniform")
    assert caught.value.time == pytest.approx(1, abs=0.01)
    assert not isinstance(caught.value, ValueError)
    with pytest.raises(fracheat.NotConverged):
        fracheat.solve(**BOX | {"cells": 64}, source=1, method="wrmg", max_iterations=1)


def test_notes_are_warnings_at_the_line_of_the_call():
    with pytest.warns(fracheat.Note, match="solver.rank has no effect") as caught:
        u = fracheat.solve(**LINE, rank=3)
    assert caught[0].filename == __file__
    assert u.report.notes == [str(warning.message) for warning in caught]
