"""Sources that depend on u."""

import os
import re

import numpy as np
import pytest
from pytest import approx

METHODS = ["solver.method=wrmg", "solver.method=march"]
# For u = t^3 sin(x), with terms in u on both sides of those without.
MANUFACTURED = [
    "equation.initial=0",
    "equation.exact=t^3 * sin(x)",
    "equation.source=-(u^3 - t^9 * sin(x)^3) + 6 * t^(3 - delta) / gamma(4 - delta) * sin(x) + u"
    " - (sin(u * x + t) - sin(t^3 * sin(x) * x + t))",
    "time.grading=uniform"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scheme, order", [("l1", 1.6), ("l2", 2.6)])
def test_converge_finds_the_order_of_the_scheme(fracheat, example, method, scheme, order):
    problem = example("relaxation", *MANUFACTURED, method, f"time.scheme={scheme}",
                      cells=32, steps=32)
    levels = fracheat.json("converge", *problem, "--between-levels")["levels"]
    assert levels[2]["order"] == approx(order, abs=0.15)


@pytest.mark.parametrize("method", METHODS)
def test_a_manufactured_solution_is_approached(fracheat, example, method):
    problem = example("relaxation", *MANUFACTURED, method, cells=16, steps=64)
    levels = fracheat.json("converge", *problem, "--refine", "both", "--levels", "3")["levels"]
    assert min(level["order"] for level in levels[1:]) > 1.5


@pytest.mark.parametrize("method", METHODS)
def test_a_source_linear_in_u_is_a_reaction(fracheat, example, method):
    fracheat("solve", *example("cube", method, "equation.source=t*z - (x + 2*y + 3*z) * u",
                               "equation.reaction=0", cells=8), "-o", "source.npy")
    fracheat("solve", *example("cube", method, "equation.source=t*z",
                               "equation.reaction=x + 2*y + 3*z", cells=8), "-o", "reaction.npy")
    assert np.load("source.npy") == approx(np.load("reaction.npy"), abs=1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_blow_up_names_its_time_and_writes_nothing(fracheat, example, method):
    # u' = u^2 from u = 2 has its pole at t = 1/2.
    problem = example("relaxation", method, "equation.order=1", "equation.initial=2",
                      "equation.source=u^2", "boundary.all={neumann=0}", steps=1000)
    message = fracheat.refusal("solve", *problem, "-o", "u.h5", status=1)
    assert float(re.search(r"t = (\d\.\d+)", message)[1]) == approx(0.5, abs=0.02)
    assert os.listdir() == []


@pytest.mark.parametrize("setting", [
    "equation.initial=u", "equation.capacity=1+u", "equation.reaction=u", "equation.exact=u",
    "boundary.all={dirichlet='u'}", "equation.source=[{time='u'}]", "equation.source=[{space='u'}]",
    "time.end=u"])
def test_u_is_refused_elsewhere(fracheat, example, setting):
    message = fracheat.refusal("solve", *example("relaxation", setting))
    assert setting.partition("=")[0] in message
    assert "no variable u" in message


def test_analyze_refuses_it(fracheat, example):
    message = fracheat.refusal("analyze", *example("relaxation", "equation.source=u^2"))
    assert "equation.source is nonlinear" in message
