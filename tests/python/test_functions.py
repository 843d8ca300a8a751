"""Python's functions as data."""

import functools
import math
import traceback

import fracheat
import numpy as np
import pytest
from conftest import BOX, LINE
from numpy.testing import assert_allclose
from scipy import special
from scipy.interpolate import CubicSpline

KEYS = BOX | {"initial": "x * y", "tolerance": 1e-12}


def agree(keys, other):
    assert_allclose(fracheat.solve(**KEYS | keys), fracheat.solve(**KEYS | other), atol=1e-10)


@pytest.mark.parametrize("key, function, formula", [
    ("initial", lambda x, y: np.sin(x) * y, "sin(x) * y"),
    ("initial", lambda y: y**2, "y^2"),
    ("initial", lambda r, s: r - s, "x - y"),
    ("initial", np.hypot, "hypot(x, y)"),
    ("initial", lambda *, y, x, k=3: k * x - y, "3 * x - y"),
    ("initial", np.vectorize(lambda y, x: math.exp(x) + y), "exp(x) + y"),
    ("initial", functools.partial(lambda a, x: a * x, 2), "2 * x"),
    ("initial", lambda delta, x: x**delta, "x^delta"),
    ("initial", lambda x, y: 4, "4"),
    ("capacity", lambda x, y: 1 + (x > 0.5), "1 + (x > 0.5)"),
    ("reaction", lambda x, y: x * y, "x * y"),
    ("active", lambda x, y: x + y < 2.1, "x + y < 2.1"),
    ("diffusivity", lambda x, y: 1 + x * y, "1 + x * y"),
    ("diffusivity", lambda x, t: 1 + x * t, "1 + x * t"),
    ("diffusivity", lambda u: 1 + u**2, "1 + u^2"),
    ("velocity", (lambda y: y, lambda x, t: x * np.cos(t)), ("y", "x * cos(t)")),
    ("source", lambda x: x, "x"),
    ("source", lambda t: np.exp(-t), "exp(-t)"),
    ("source", lambda x, y, t: np.sin(x - t * y), "sin(x - t * y)"),
    ("source", lambda a, b, c: a - b * c, "x - y * t"),
    ("source", lambda r, s, t: r - s * t, "x - y * t"),
    ("source", lambda x, y, t, u: u * (1 - u) + x * t, "u * (1 - u) + x * t"),
    ("source", [{"time": np.cos, "space": lambda y: y}], "cos(t) * y"),
    ("x_min", {"dirichlet": np.sin}, {"dirichlet": "sin(t)"}),
    ("x_min", {"dirichlet": CubicSpline([0, 0.5, 1], [0, 0.25, 1])}, {"dirichlet": "t^2"}),
    ("x_min", {"neumann": lambda y, t: np.cos(y * t)}, {"neumann": "cos(y * t)"}),
    ("x_max", {"flux": lambda u: 1 - u**4}, {"flux": "1 - u^4"}),
    ("y_max", {"robin": lambda x: x, "ambient": lambda t: t}, {"robin": "x", "ambient": "t"}),
    ("y_max", {"robin": lambda t: 1 + t}, {"robin": "1 + t"}),
])
def test_a_function_gives_what_its_formula_does(key, function, formula):
    agree({key: function}, {key: formula})


def test_a_function_is_the_exact_solution_or_a_weight():
    u = fracheat.solve(order=0.5, x=(0, np.pi), cells=200, end=1, initial=np.sin,
                       exact=lambda x, t: special.erfcx(np.sqrt(t)) * np.sin(x),
                       observe={"left": {"total": lambda x: x < 1}})
    decay = special.erfcx(np.sqrt(u.t))
    assert u.report.max_error == pytest.approx(np.abs(u - np.outer(decay, np.sin(u.x))).max())
    assert_allclose(u.curves["left"], decay * (1 - np.cos(1)), atol=2e-4)


def test_a_function_is_not_called_outside_the_domain():
    def capacity(x):
        assert x.max() < 0.5
        return 1 + x
    agree({"active": "x < 0.5", "capacity": capacity}, {"active": "x < 0.5", "capacity": "1 + x"})


@pytest.mark.parametrize("method", ["auto", "march", "wrmg"])
@pytest.mark.parametrize("key", ["initial", "capacity", "diffusivity", "reaction", "active",
                                 "source", "exact", "weight", "face", "factor"])
def test_functions_are_called_on_batches(key, method):
    sizes = []

    def in_space(x, y):
        sizes.append(x.size)
        return 1 + x * y

    def in_time(t):
        sizes.append(t.size)
        return 1 + t

    def in_both(x, y, t):
        sizes.append(x.size * t.size)
        return np.sin(x + y - t)

    keys = {"source": {"source": in_both}, "exact": {"exact": in_both},
            "weight": {"observe": {"mean": {"mean": in_space}}},
            "face": {"x_min": {"dirichlet": in_both}}, "factor": {"source": in_time},
            "initial": {"initial": in_space, "capacity": "1 + x"}}.get(key, {key: in_space})
    fracheat.solve(**KEYS | {"cells": 64, "steps": 64, "method": method} | keys)
    assert np.mean(sizes) >= (30 if key in ("face", "factor") else 500)


def test_a_function_of_u_is_called_once():
    calls = []
    fracheat.solve(**KEYS, source=lambda u: calls.append(u) or -u**3)
    assert len(calls) == 1


def in_place(u):
    rate = u.copy()
    rate *= -2
    rate[u > 0.5] = -1
    return rate


def assigned(make):
    def function(u):
        rate = make(u)
        rate += u > 0.1
        rate[u > 0.5] = -2.5
        return rate
    return function


@pytest.mark.parametrize("function", [
    lambda u: (u > 0.1) + (u > 0.5), lambda u: (u > 0.1) + True, lambda u: (u > 0.1) + 1,
    lambda u: sum([u > 0.1, u > 0.5]), lambda u: (u > 0) * (u > 0.1) + abs(u > 0.5).copy(),
    lambda u: np.where(u > 0.1, True, u > 0) + np.maximum(u > 0.1, u > 0.5),
    lambda u: np.clip(u > 0.1, False, True) + np.ones_like(u > 0),
    lambda u: np.full_like(u > 0, 2.5) + np.full_like(u, -2.5, dtype=int),
    lambda u: u.astype(bool) + (-9 * u).astype(int), lambda u: np.logical_and(u, 0.5) + (u > 0),
    assigned(lambda u: u > 0), assigned(lambda u: np.where(u > 0, 1, 0)), assigned(np.zeros_like),
    in_place, lambda u: np.where((u > 0.2) & ~(u > 0.7) | (u < 0), u, -u),
    lambda u: np.clip(u, 0.2, np.inf) - np.clip(u, None, 0.6), lambda u: -2**-u - (-u)**2,
    lambda u: np.interp(u, [0.1, 0.4, 0.9], [3, -1, 2]), lambda u: np.polyval([1, -2, 3], u),
    lambda u: special.erf(u) + special.expit(u) + special.gammaln(u) + special.gamma(u),
    lambda u: np.arctan2(u, 2) + np.arcsinh(u) + np.square(u) + np.exp2(u) + abs(u - 1),
    lambda u: np.maximum(u, 0.5) + np.heaviside(u - 0.4, 1) + u % 0.7 + u // 0.4,
    lambda u: (u > 0.5).astype(float) + np.ones_like(u) + np.full_like(u, np.float32(2)),
    lambda u: fracheat.mittag_leffler(0.5, 1.5, -u),
])
@pytest.mark.parametrize("start", [0.05, 0.3, 0.8])
def test_a_recorded_function_has_the_values_that_numpy_gives(function, start):
    u = fracheat.solve(order=1, nodes=[0, 1e-4], initial=start, source=function, tolerance=1e-13,
                       check_steps=False)
    assert (u[1] - start) / 1e-4 == pytest.approx(float(function(u[1:])[0]), abs=1e-8)


@pytest.mark.parametrize("key, function, message", [
    ("initial", lambda t: t, "is a function of t, but may take some of x, y"),
    ("initial", np.sin, "1 unnamed argument"),
    ("diffusivity", lambda x, k: k, "is a function of x, k"),
    ("source", lambda *all: 1, "does not name its arguments"),
    ("initial", lambda x: x[:3], r"gives shape \(3,\), but must give a number or shape \(130,\)"),
    ("initial", lambda x: None, "is None, but must be real numbers"),
    ("initial", lambda x: 1j * x, "must be real numbers"),
    ("source", lambda x, t: np.where(t > 0.5, np.nan, x), "equation.source is nan at x ="),
    ("source", lambda u: u if u > 0 else 0, "has an `if`"),
    ("source", lambda u: math.sin(u), "the module math"),
    ("source", lambda u: ~(1 * (u > 0)), "uses invert on integers"),
    ("source", lambda u: 2 * (u > 0) & 1, "uses bitwise_and on integers"),
    ("source", lambda u: u.astype(complex), "converts to complex128"),
    ("source", lambda u: special.j0(u), "uses j0"),
    ("source", lambda u: u - np.mean(u), "uses np.mean"),
    ("source", lambda u: np.ones(130) * u, "holds or gives an array"),
])
def test_an_unfit_function_is_refused_with_the_cause(key, function, message):
    with pytest.raises(fracheat.InvalidInput, match=message):
        fracheat.solve(**KEYS | {key: function})


@pytest.mark.parametrize("function", [lambda u: (u > 0) - (u > 1), lambda u: -(u > 0),
                                      lambda u: ~u, lambda u: u & (u > 0)])
def test_what_numpy_refuses_is_not_recorded(function):
    with pytest.raises(TypeError):
        function(np.ones(2))
    with pytest.raises(TypeError):
        fracheat.solve(**KEYS, source=function)


class Mine(Exception):
    pass


@pytest.mark.parametrize("error", [Mine("a", 3), ValueError(), KeyboardInterrupt(), SystemExit()])
@pytest.mark.parametrize("method", ["march", "wrmg"])
@pytest.mark.parametrize("key", ["initial", "diffusivity", "source", "exact", "nonlinear"])
def test_an_exception_comes_through_unchanged(key, method, error):
    def fail(x):
        raise error

    keys = {"source": {"source": lambda x, t: fail(x) if t.max() > 0.5 else x},
            "nonlinear": {"source": lambda u: fail(u)}}.get(key, {key: fail})
    with pytest.raises(type(error)) as caught:
        fracheat.solve(**KEYS | {"cells": 64, "method": method} | keys)
    assert caught.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "fail"


def test_an_exception_in_the_check_of_the_steps_comes_through_too():
    nodes = np.linspace(0, 1, 9)

    def source(t):
        if not np.isin(t, nodes).all():
            raise Mine
        return t

    keys = LINE | {"steps": None, "end": None, "nodes": nodes, "source": source}
    assert fracheat.solve(**keys).values.max() > 0
    with pytest.raises(Mine):
        fracheat.solve(**keys | {"check_steps": True})
