"""A Solver that is used again, and fits."""

import gc
import json
import pickle
import weakref
from pathlib import Path

import fracheat
import numpy as np
import pytest
from conftest import BOX, EXAMPLES, command
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, sparse
from scipy.special import erfcx

KEYS = BOX | {"initial": "x", "reaction": "a", "parameters": {"a": 1}, "y_max": {"robin": 1}}


@pytest.mark.parametrize("change, set_ups", [
    ({"initial": np.ones((13, 10))}, 1), ({"initial": None, "source": "a"}, 1),
    ({"source": lambda x, t: np.sin(x * t)}, 1), ({"x_min": {"dirichlet": "t"}}, 1),
    ({"y_max": {"robin": 1, "value": 2}}, 1), ({"y_max": {"robin": 2}}, 2),
    ({"x_min": {"neumann": 1}}, 2), ({"source": "-u^3"}, 2), ({"order": 0.3}, 2),
    ({"parameters": {"a": 2}}, 2), ({"cells": 5}, 2)])
def test_a_change_gives_what_a_fresh_solve_does_and_holds_for_one_solve(change, set_ups):
    solver = fracheat.Solver(**KEYS)
    assert_allclose(solver.solve(**change), fracheat.solve(**KEYS | change), atol=1e-8)
    assert_array_equal(solver.solve(), fracheat.solve(**KEYS))
    assert solver.set_ups == set_ups


def test_set_data_hold_for_all_solves_and_pickle():
    solver = fracheat.Solver(**KEYS)
    solver.set_initial(np.hypot)
    solver.set_source("t")
    solver.set_boundary({"x_min": {"dirichlet": 1}})
    with pytest.raises(ValueError, match="shape"):
        solver.set_initial(np.ones(3))
    expected = fracheat.solve(**KEYS | {"initial": np.hypot}, source="t", x_min={"dirichlet": 1})
    assert_array_equal(solver.times, expected.t)
    assert_allclose(solver.solve(), expected, atol=1e-8)
    assert_allclose(pickle.loads(pickle.dumps(solver)).solve(), expected, atol=1e-8)
    assert solver.set_ups == 1


def test_a_file_in_a_change_is_read_anew():
    solver = fracheat.Solver(**KEYS)
    for value in 1, 2:
        np.save("start.npy", np.full((13, 10), value))
        assert solver.solve(initial={"file": "start.npy"})[0, 5, 5] == value


def test_a_pickle_has_the_data_as_they_were_given():
    stiffness, mass, initial, load = sparse.eye(4, format="lil"), np.eye(4), np.ones(4), np.ones(4)
    order, product = [0.5], {"time": ([0, 1], [1, 2]), "space": load}
    solver = fracheat.Solver(order=order, stiffness=stiffness, mass=mass, initial=initial, end=1,
                             steps=8, check_steps=False)
    solver.set_source([product])
    expected = solver.solve()
    stiffness[0, 0] = mass[1, 1] = initial[2] = load[3] = product["time"][1][0] = 7
    order[0], product["space"] = 0.9, 0
    assert_array_equal(pickle.loads(pickle.dumps(solver)).solve(), expected)


@pytest.mark.parametrize("keys", [
    {"stiffness": "K.mtx"}, {"stiffness": Path("K.mtx")}, {"stiffness": np.eye(3), "mass": "K.mtx"},
    {"space.stiffness": "K.mtx"}, {"nodes": "nodes.csv", "end": None, "steps": None},
    {"x": {"nodes": "nodes.csv"}}, {"space": {"x": {"Nodes": "nodes.csv"}}},
    {"space.x.nodes": "nodes.csv"}, {"x": (0, 1), "cells": 2, "initial": {"File": "nodes.csv"}}])
def test_a_file_in_a_change_is_read_anew_however_it_is_named(keys):
    def write(value):
        io.mmwrite("K.mtx", value * sparse.eye(3))
        np.savetxt("nodes.csv", [0, value, 3 * value])

    every = dict(order=0.5, end=1, steps=8, source=1, check_steps=False) | keys
    write(1)
    solver = fracheat.Solver(**every)
    write(2)
    assert_allclose(solver.solve(**keys), fracheat.solve(**every), atol=1e-8)


@pytest.mark.parametrize("pulse", [
    "1 + 1000 * (t > 0.4311) * (t < 0.4313)",
    [{"time": ([0, 0.4311, 0.4311, 0.4313, 0.4313, 1], [1, 1, 1000, 1000, 1, 1])}]])
def test_given_steps_are_checked_against_the_breaks_of_new_data(pulse):
    keys = dict(order=0.5, x=(0, 1), cells=20, end=1, steps=40, source=1)
    solver = fracheat.Solver(**keys)
    with pytest.warns(fracheat.Note, match="the error in time"):
        expected = fracheat.solve(**keys | {"source": pulse})
    with pytest.warns(fracheat.Note, match="the error in time"):
        assert solver.solve(source=pulse).report.notes == expected.report.notes
    assert not solver.solve().report.notes
    assert solver.set_ups == 1


def test_a_solver_goes_on_after_an_exception():
    solver = fracheat.Solver(**KEYS)
    with pytest.raises(ZeroDivisionError):
        solver.solve(source=lambda x, t: 1 // 0)
    assert_array_equal(solver.solve(), fracheat.solve(**KEYS))


def test_a_solver_keeps_its_functions_and_is_collected_with_them():
    class Model:
        def __init__(self):
            self.solver = fracheat.Solver(**KEYS, source=lambda x, t: self.rate * x * t)
            self.rate = 2

    model = Model()
    gc.collect()
    assert_allclose(model.solver.solve(), fracheat.solve(**KEYS, source="2 * x * t"), atol=1e-8)
    watcher = weakref.ref(model)
    del model
    gc.collect()
    assert watcher() is None


def test_a_fit_of_a_file_finds_what_the_command_does():
    path = EXAMPLES / "column-fit.toml"
    report = json.loads(command("fit", path, "--json", "--curves", "command.csv"))
    with pytest.warns(fracheat.Note, match="skipped 2 rows"):
        found = pickle.loads(pickle.dumps(fracheat.fit(path)))
    for name, own in found.parameters.items():
        assert vars(own) | {"interval": list(own.interval)} == report["parameters"][name]
    assert (found.rmse, found.solves, found.converged) == (report["rmse"], report["solves"], True)
    assert "standard error" in repr(found)
    found.save("own.csv")
    assert Path("own.csv").read_text() == Path("command.csv").read_text()
    assert [line.get_marker() for line in found.plot().axes[0].lines] == ["", "o"]


TIMES = np.linspace(0.05, 1, 30)
MEASURED = 3 * erfcx(0.4 * np.sqrt(TIMES))
DECAY = dict(order=0.5, x=(0, np.pi), cells=200, end=1, parameters={"D": 1, "height": 1},
             diffusivity=lambda D: D, initial=lambda x, height: height * np.sin(x),
             observe={"middle": {"point": np.pi / 2}}, vary={"D": (0, np.inf), "height": (0, 9)},
             data={"middle": (TIMES, MEASURED)})


def test_functions_take_the_parameters_of_a_fit():
    states = []
    found = fracheat.fit(**DECAY, progress=states.append)
    assert found.values == pytest.approx({"D": 0.4, "height": 3}, rel=1e-3)
    assert_array_equal(found.curves["middle_data"], MEASURED)
    assert states[-1].solves > 0


def test_given_errors_set_the_standard_error_of_a_linear_fit():
    errors = 0.01 * (1 + TIMES)
    noisy = MEASURED + np.random.default_rng(0).normal(0, errors)
    found = fracheat.fit(**DECAY | {
        "parameters": {"D": 0.4, "height": 1}, "vary": ["height"],
        "data": {"middle": {"times": TIMES, "values": noisy, "errors": errors}}})
    column = MEASURED / 3 / errors
    height = found.parameters["height"]
    assert height.value == pytest.approx(column @ (noisy / errors) / (column @ column), rel=1e-4)
    assert height.standard_error == pytest.approx(1 / np.linalg.norm(column), rel=1e-3)


def test_a_fit_that_does_not_converge_warns():
    with pytest.warns(fracheat.Note) as caught:
        assert not fracheat.fit(**DECAY, max_iterations=1).converged
    assert "has not converged" in str(caught[-1].message)


def test_an_exception_at_a_trial_ends_the_fit():
    def diffusivity(D):
        if D != 1:
            raise LookupError(D)
        return D

    with pytest.raises(LookupError):
        fracheat.fit(**DECAY | {"diffusivity": diffusivity})


@pytest.mark.parametrize("data, message", [
    ((TIMES + 1, MEASURED), "outside"), ((TIMES, MEASURED * np.nan), "must be finite"),
    ((TIMES, np.ma.masked_greater(MEASURED, 2.5)), "must be finite"),
    ({"times": TIMES}, "values is missing"),
    ({"times": TIMES, "values": MEASURED, "errors": 0 * TIMES}, "positive")])
def test_bad_measurements_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        fracheat.fit(**DECAY | {"data": {"middle": data}})
