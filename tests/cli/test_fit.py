"""fracheat fit on curves from Laplace inversion, with seeded noise."""

import itertools
import json
import os
import pty
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES
from laplace import invert
from scipy.optimize import least_squares
from scipy.stats import t as student

TRUTH = {"alpha": 0.48, "v": 1.0, "D": 0.1}
BOUNDS = "alpha = [0.05, 1], v = [0, inf], D = [0, inf]"
TIMES = np.linspace(0.05, 3, 60)
COLUMN = """
[equation]
order = "alpha"
velocity = "v"
diffusivity = "D"
[space]
x = [0, 1]
cells = 100
[boundary]
x_min = { dirichlet = "t < pulse" }
x_max = { neumann = 0 }
[time]
end = 3
[observe]
outlet = { point = [1] }
middle = { point = [0.5] }
"""
DECAY = """
[equation]
order = "alpha"
reaction = "k"
initial = 1
[time]
end = 3
[observe]
level = { total = 1 }
"""


def column(alpha, v, D, pulse=1, x=1, times=TIMES):
    def step(s):
        root = np.sqrt(v**2 + 4 * D * s**alpha)
        up, down = (v + root) / (2 * D), (v - root) / (2 * D)
        return (np.exp(down * x) * (1 - down / up * np.exp((down - up) * (1 - x)))
                / (1 - down / up * np.exp(down - up)) / s)
    return (invert(step, times) - invert(step, times - pulse))[:, 0]


def decay(alpha, k, times=TIMES):
    return invert(lambda s: s**(alpha - 1) / (s**alpha + k), times)[:, 0]


def noise(size, seed=1, count=len(TIMES)):
    return np.random.default_rng(seed).normal(0, size, count)


def save(name, values, times=TIMES, **others):
    np.savetxt(f"{name}.csv", np.column_stack([times, values, *others.values()]), delimiter=",",
               header=",".join(["time", "value", *others]), comments="")


def write(problem, guesses, vary, *lines, **curves):
    data = ", ".join(f'{name} = {{ file = "{name}.csv", column = "value"{keys} }}'
                     for name, keys in curves.items())
    Path("p.toml").write_text("\n".join(
        ["[parameters]", *(f"{name} = {value!r}" for name, value in guesses.items()), problem,
         "[fit]", f"vary = {{ {vary} }}", f"data = {{ {data} }}", *lines, ""]))


def write_decay(*lines, vary="alpha = [0.05, 1], k = [0, inf]", keys="", problem=DECAY, **guesses):
    write(problem, {"alpha": 0.4, "k": 1} | guesses, vary, *lines, level=keys)


def values(result, key="value"):
    return {name: parameter[key] for name, parameter in result["parameters"].items()}


def assert_finds(result, truth):
    assert result["converged"]
    for name, value in truth.items():
        found = result["parameters"][name]
        assert abs(found["value"] - value) < 3.5 * found["standard_error"] < 0.4 * abs(value), name


def notes_with(result, words):
    return [note for note in result["notes"] if words in note]


@pytest.fixture
def decayed(fracheat):
    data = decay(0.7, 2) + noise(0.005)
    save("level", data)
    write_decay()
    return data


@pytest.mark.parametrize("factors", itertools.product([0.5, 2], repeat=3), ids=str)
def test_order_velocity_and_dispersion_are_found_from_afar(fracheat, factors):
    save("outlet", column(**TRUTH) + noise(0.003))
    guesses = {name: value * factor for (name, value), factor in zip(TRUTH.items(), factors)}
    write(COLUMN, guesses | {"pulse": 1}, BOUNDS, outlet="")
    result = fracheat.json("fit", "p.toml")
    assert_finds(result, TRUTH)
    assert result["rmse"] == pytest.approx(0.003, rel=0.25)
    assert result["solves"] < 120 and result["notes"] == []


@pytest.mark.parametrize("kind", ["absolute", "relative", "log"])
@pytest.mark.parametrize("errors", ["", ", error = 0.02", ', error_column = "sigma"'])
def test_each_residual_gives_what_scipy_finds_on_the_exact_curve(fracheat, kind, errors):
    data = decay(0.7, 8) * (1 + noise(0.02))
    sigma = 0.02 * data * np.linspace(0.7, 1.4, len(data))
    save("level", data, sigma=sigma)
    write_decay(f'residual = "{kind}"', keys=errors, k=4)
    result = fracheat.json("fit", "p.toml")

    def residuals(x):
        model, unit = decay(*x), 1 if kind == "absolute" else data
        misfit = np.log(model / data) if kind == "log" else (model - data) / unit
        return misfit / (sigma / unit if "column" in errors else 0.02 if errors else 1)

    best = least_squares(residuals, [0.7, 8], jac="3-point", gtol=1e-14)
    freedom = len(data) - 2
    covariance = np.linalg.inv(best.jac.T @ best.jac) * (1 if errors else 2 * best.cost / freedom)
    deviations = np.sqrt(np.diag(covariance))
    assert np.all(np.abs(list(values(result).values()) - best.x) < 0.2 * deviations)
    assert list(values(result, "standard_error").values()) == pytest.approx(deviations, rel=0.01)
    k = result["parameters"]["k"]
    assert k["correlations"]["alpha"] == pytest.approx(covariance[0, 1] / deviations.prod(),
                                                       abs=0.005)
    half = student.ppf(0.975, 1e9 if errors else freedom) * k["standard_error"]
    assert k["interval"] == pytest.approx([k["value"] - half, k["value"] + half])
    assert result["standard_errors_from"] == ("errors" if errors else "residual")


def test_the_intervals_cover_the_truth(fracheat):
    write_decay()
    scores = []
    for seed in range(20):
        save("level", decay(0.7, 2) + noise(0.01, seed))
        result = fracheat.json("fit", "p.toml")["parameters"]
        scores += [(result[name]["value"] - truth) / result[name]["standard_error"]
                   for name, truth in (("alpha", 0.7), ("k", 2))]
    assert np.mean(np.abs(scores) < 2) >= 0.85
    assert 0.7 < np.sqrt(np.mean(np.square(scores))) < 1.3


def test_several_curves_and_a_pulse_length_are_fitted_and_written(fracheat):
    truth = TRUTH | {"pulse": 0.83}
    times = np.array([2.52, 0.12, 0.33, 0.33, 0.61, TIMES[20], 1.51])
    outlet = column(**truth) + noise(0.003)
    middle = column(**truth, x=0.5, times=times) * (1 + noise(0.01, count=len(times)))
    save("outlet", outlet)
    save("middle", middle, times)
    write(COLUMN, {"alpha": 0.7, "v": 0.6, "D": 0.2, "pulse": 1.22}, BOUNDS + ", pulse = [0, 3]",
          outlet=", error = 0.003", middle=', error = 0.01, residual = "log"')
    result = fracheat.json("fit", "p.toml", "--curves", "fit.csv")
    assert_finds(result, truth)

    table = np.genfromtxt("fit.csv", delimiter=",", names=True)
    assert table.dtype.names == ("t", "outlet", "outlet_data", "middle", "middle_data")
    assert len(table) == len(TIMES) + 6 and np.all(np.diff(table["t"]) >= 0)
    for name, data in ("outlet", outlet), ("middle", middle[np.argsort(times, kind="stable")]):
        np.testing.assert_array_equal(table[f"{name}_data"][~np.isnan(table[f"{name}_data"])], data)
    np.testing.assert_allclose(table["outlet"], column(**values(result), times=table["t"]),
                               atol=5e-4)


def test_a_local_minimum_is_left(fracheat):
    save("outlet", column(**TRUTH, pulse=0.83) + noise(0.003))
    write(COLUMN, TRUTH | {"pulse": 1.66}, BOUNDS + ", pulse = [0, 3]", outlet="")
    assert_finds(fracheat.json("fit", "p.toml"), TRUTH | {"pulse": 0.83})


def test_a_tail_tightens_the_accuracy(fracheat):
    times = np.linspace(0.1, 3, 30)
    save("level", np.exp(-3 * times) * (1 + noise(0.01, count=30)), times)
    write_decay('residual = "log"', vary="k = [0, inf]", alpha=1)
    assert_finds(fracheat.json("fit", "p.toml", "--set", "time.accuracy=1e-3"), {"k": 3})


def test_a_parameter_that_runs_off_to_infinity_is_named(fracheat, decayed):
    write_decay(problem=DECAY.replace('"k"', '"1.9 * k / (1 + k)"'))
    result = fracheat.json("fit", "p.toml")
    assert values(result)["k"] > 1e3
    assert notes_with(result, "k cannot be determined") or notes_with(result, "k is poorly")


def test_the_threads_do_not_change_the_answer(fracheat, decayed):
    one, three = (fracheat.json("fit", "p.toml", "--threads", count) for count in "13")
    assert one["parameters"] == three["parameters"]


def test_data_without_noise_are_met_exactly_on_given_steps(fracheat):
    write_decay(problem=DECAY.replace("end = 3", "end = 3\nsteps = 200"))
    fracheat("solve", "p.toml", "--set", "parameters.alpha=0.7", "--set", "parameters.k=2",
             "--curves", "exact.csv")
    times, level = np.loadtxt("exact.csv", delimiter=",", skiprows=1).T
    save("level", level, times)
    assert values(fracheat.json("fit", "p.toml")) == pytest.approx({"alpha": 0.7, "k": 2}, 1e-5)


@pytest.mark.parametrize("size, guess, bounds", [
    (1e-12, 1e-12, "[0, inf]"), (1e-12, 0, "[0, inf]"), (1e9, 0, "[-inf, inf]"),
    (1, -0.3, "[-inf, inf]"), (1, 2000, "[0, inf]"), (1, 1e-9, "[0, inf]"), (-1, -5, "[-5, 0]")])
def test_a_parameter_of_any_size_starts_from_anywhere(fracheat, decayed, size, guess, bounds):
    write_decay(vary=f"alpha = [0.05, 1], k = {bounds}", alpha=1, k=guess,
                problem=DECAY.replace('"k"', f'"k / ({size})"'))
    assert_finds(fracheat.json("fit", "p.toml"), {"alpha": 0.7, "k": 2 * size})


def test_a_list_of_names_varies_them_without_bounds(fracheat, decayed):
    result = fracheat.json("fit", "p.toml", "--set", 'fit.vary=["k", "alpha"]')
    assert_finds(result, {"alpha": 0.7, "k": 2})


def test_a_parameter_on_a_bound_is_named_and_counts_as_fixed(fracheat, decayed):
    write_decay(vary="alpha = [0.05, 0.6], k = [0, inf]")
    result = fracheat.json("fit", "p.toml")
    assert values(result)["alpha"] == 0.6 and values(result, "standard_error")["alpha"] is None
    assert notes_with(result, "alpha sits on its upper bound") and notes_with(result, "streaks")
    write_decay(vary="k = [0, inf]", alpha=0.6)
    alone, k = fracheat.json("fit", "p.toml")["parameters"]["k"], result["parameters"]["k"]
    assert k["value"] == pytest.approx(alone["value"], abs=0.05 * k["standard_error"])
    assert k["standard_error"] == pytest.approx(alone["standard_error"], rel=0.01)


def test_a_bound_of_zero_is_reached(fracheat):
    save("level", decay(0.7, 2) - 0.01 * TIMES + noise(0.002))
    write_decay(vary="k = [0, inf], q = [0, inf]", alpha=0.7, q=0.5,
                problem=DECAY.replace("initial", 'source = "q * t"\ninitial'))
    result = fracheat.json("fit", "p.toml")
    assert values(result)["q"] == 0 and values(result, "state")["q"] == "on_lower_bound"


def test_parameters_that_cannot_be_determined_are_named(fracheat, decayed):
    write_decay(vary="alpha = [0.05, 1], k = [0, inf], m = [0, inf], idle = [-inf, inf]", m=3,
                idle=7, problem=DECAY.replace('"k"', '"k * m^2"'))
    result = fracheat.json("fit", "p.toml")
    assert_finds(result, {"alpha": 0.7})
    assert values(result, "state") == {"alpha": "determined", "k": "in_combination",
                                       "m": "in_combination", "idle": "no_effect"}
    found = values(result)
    assert found["k"] * found["m"]**2 == pytest.approx(2, rel=0.02) and found["idle"] == 7
    assert notes_with(result, "k and m cannot be") and notes_with(result, "idle cannot be")


def test_a_trial_point_that_is_refused_is_a_bad_step(fracheat):
    save("level", decay(0.98, 2) + noise(0.002))
    write_decay(vary="alpha = [0.05, 3], k = [0, inf]", alpha=1)
    result = fracheat.json("fit", "p.toml")
    assert_finds(result, {"alpha": 0.98, "k": 2})
    assert result["failed_solves"] > 0 and notes_with(result, "equation.order")


def test_a_minimum_among_refused_values_is_not_convergence(fracheat):
    save("level", np.exp(-TIMES**1.5))
    write_decay(vary="alpha = [0.05, 3]")
    assert "set bounds" in fracheat("fit", "p.toml", status=1).stderr


def test_without_convergence_the_best_values_are_printed_but_no_file(fracheat, decayed):
    Path("fit.csv").write_text("older")
    done = fracheat("fit", "p.toml", "--set", "fit.max_iterations=1", "--json", "--curves",
                    "fit.csv", status=1)
    result = json.loads(done.stdout)
    assert not result["converged"] and result["iterations"] == 1 and values(result)["k"] > 1
    assert "has not converged" in done.stderr and "fit.max_iterations" in done.stderr
    assert Path("fit.csv").read_text() == "older"


def test_a_first_guess_that_fails_says_so(fracheat, decayed):
    write_decay(problem=DECAY.replace('reaction = "k"', 'source = "k * u^2"'), k=50)
    assert "first guess, alpha = 0.4 and k = 50" in fracheat.refusal("fit", "p.toml", status=1)
    write_decay(vary="alpha = [0, 2]", alpha=1.5)
    assert "equation.order" in fracheat.refusal("fit", "p.toml")


def test_notes_of_the_solve_and_on_wrong_errors_come_once(fracheat):
    save("outlet", column(**TRUTH) + noise(0.003))
    write(COLUMN.replace("cells = 100", "cells = 4"), TRUTH | {"pulse": 1, "D": 0.01},
          "v = [0, inf]", "error = 1e-4", outlet="")
    notes = fracheat("fit", "p.toml").stderr
    assert notes.count("clet number") == 1 and notes.count("times the given errors") == 1


@pytest.mark.parametrize("old, new, cause", [
    ("vary", "very", "unknown key fit.very"),
    ("k = [0, inf]", "c = [0, inf]", '"c" is not in [parameters]'),
    ("[0, inf]", "[3, 2]", "low below high"),
    ("[0, inf]", "[0, nan]", "finite"),
    ("[0, inf]", "1", "[low, high]"),
    ("[0, inf]", "[2, 3]", "parameters.k is 1, but must be within fit.vary.k"),
    ("{ level = ", "{ lever = ", '"lever" is not in [observe]'),
    ("level.csv", "absent.csv", "absent.csv"),
    ('"value"', '"value", eror = 1', "the nearest is fit.data.level.error"),
    ('"value"', '"value", error = 0', "positive"),
    ('"value"', '"value", error = 1, error_column = 2', "left out where error_column"),
    ('"value"', '"value", residual = "squared"', '"absolute", "relative" or "log"'),
    ('"value"', '"zeros", residual = "log"', "level.csv:2: the value is 0"),
    ('"value"', '"zeros", residual = "relative"', "level.csv:2: the value is 0"),
    ("end = 3", "end = 2.97", "level.csv:61: the time 3 is outside")])
def test_bad_input_is_refused_with_its_line(fracheat, old, new, cause):
    save("level", decay(0.7, 2), zeros=0 * TIMES)
    write_decay()
    Path("p.toml").write_text(Path("p.toml").read_text().replace(old, new))
    message = fracheat.refusal("fit", "p.toml")
    assert cause in message and message.split(":")[2].isdigit()


def test_what_is_missing_or_would_be_lost_is_refused(fracheat, decayed):
    assert "fit.vary is missing" in fracheat.refusal("fit", EXAMPLES / "wall.toml")
    assert "replace an input" in fracheat.refusal("fit", "p.toml", "--curves", "level.csv")
    assert "replace an input" in fracheat.refusal("solve", "p.toml", "--curves", "level.csv")
    save("level", [0.5], [1])
    assert "fewer values" in fracheat.refusal("fit", "p.toml")
    save("outlet", TIMES)
    save("middle", TIMES)
    write(COLUMN, TRUTH | {"pulse": 1}, BOUNDS, outlet=", error = 1", middle="")
    assert "all or none" in fracheat.refusal("fit", "p.toml")


def test_progress_shows_on_a_terminal(fracheat, decayed):
    ours, theirs = pty.openpty()
    process = os.posix_spawn(fracheat.path, [fracheat.path, "fit", "p.toml"], os.environ,
                             file_actions=[(os.POSIX_SPAWN_DUP2, theirs, 2)])
    assert os.waitpid(process, 0)[1] == 0
    assert b"fit: iteration 0" in os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)


def test_the_example_finds_what_its_data_were_made_from(fracheat):
    text = fracheat("fit", EXAMPLES / "column-fit.toml").stdout
    assert "scaled by the residual" in text and "correlation" in text
    rows = [line.split() for line in text.splitlines()[1:4]]
    for (_, value, error, *_), truth in zip(rows, [0.8, 4, 6]):
        assert abs(float(value) - truth) < 3 * float(error) < 0.1 * truth
