"""History, caputo_derivative and mittag_leffler."""

import pickle

import fracheat
import numpy as np
import pytest
from conftest import l1_weights
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import erfcx, gamma

T = np.linspace(0, 1, 80)**2
VALUES = np.random.default_rng(2).random((80, 3, 2))
DERIVATIVE = np.tensordot(l1_weights(0.3, T), np.diff(VALUES, axis=0), 1)


def test_mittag_leffler_has_its_closed_forms_and_broadcasts():
    z = np.linspace(0.1, 9, 10_000).reshape(100, 100).T
    assert_allclose(fracheat.mittag_leffler(0.5, -z), erfcx(z), rtol=1e-12)
    assert_allclose(fracheat.mittag_leffler(1, 2, z), np.expm1(z) / z, rtol=1e-12)
    assert_allclose(fracheat.mittag_leffler([[1], [2]], [1, 4], beta=1),
                    [np.exp([1, 4]), np.cosh([1, 2])], rtol=1e-12)
    assert isinstance(fracheat.mittag_leffler(0.5, 0), float)
    assert fracheat.mittag_leffler(0.5, []).shape == (0,)


def test_the_derivative_is_the_l1_formula_along_any_axis():
    assert_allclose(fracheat.caputo_derivative(0.3, T, VALUES), DERIVATIVE, atol=1e-7)
    assert_allclose(fracheat.caputo_derivative(0.3, T, VALUES.T, axis=-1), DERIVATIVE.T, atol=1e-7)


def test_l2_is_exact_for_a_parabola_and_orders_add_up():
    t = np.linspace(0, 1, 80)  # The first step is linear, as is any that is twice the one before.
    found = fracheat.caputo_derivative([0.3, 0.8], t, t**2, weight=[1, 2], scheme="l2")
    assert_allclose(found[2:], (2 * t**1.7 / gamma(2.7) + 4 * t**1.2 / gamma(2.2))[2:], atol=1e-6)


@pytest.mark.parametrize("is_adaptive", [False, True])
def test_a_history_gives_the_l1_formula_and_pickles_midway(is_adaptive):
    history = (fracheat.History.adaptive(0.3, VALUES[0], end=1, shortest=1e-4) if is_adaptive
               else fracheat.History(0.3, VALUES[0], nodes=T))
    steps = []
    for m in range(1, len(T)):
        u = np.asfortranarray(VALUES[m])
        steps.append(history.prepare_at(T[m]) if is_adaptive else history.prepare(m))
        history.commit_at(T[m], u) if is_adaptive else history.commit(m, u)
        if m == 40:
            history = pickle.loads(pickle.dumps(history))
    assert_allclose([step.weight * u + step.history for step, u in zip(steps, VALUES[1:])],
                    DERIVATIVE[1:], atol=1e-7)
    assert_array_equal([step.time for step in steps], T[1:])
    assert_array_equal(history.latest, VALUES[-1])
    assert (history.completed, history.time) == (79, 1)


@pytest.mark.parametrize("call, message", [
    (lambda: fracheat.mittag_leffler(-1, 1), "alpha"),
    (lambda: fracheat.mittag_leffler(1, 1j), "z is 1j"),
    (lambda: fracheat.caputo_derivative(2, T, T), "order is 2"),
    (lambda: fracheat.caputo_derivative(0.5, T, T[1:]), "shape"),
    (lambda: fracheat.caputo_derivative(0.5, T[::-1], T), "increasing"),
    (lambda: fracheat.caputo_derivative(0.5, T, T, cells=3), "space.cells has no meaning"),
    (lambda: fracheat.History(0.5, [1], end=1), "needs steps or nodes"),
    (lambda: fracheat.History(0.5, [1], nodes=T).prepare(2), "step"),
    (lambda: fracheat.History(0.5, [1], nodes=T).prepare(-1), "step is -1"),
    (lambda: fracheat.History(0.5, VALUES[0], nodes=T).commit(1, VALUES[1].T), "shape"),
])
def test_bad_input_is_refused(call, message):
    with pytest.raises(fracheat.InvalidInput, match=message):
        call()


@pytest.mark.parametrize("axis", [1, -2, 0.5, None])
def test_an_axis_that_the_values_lack_is_refused(axis):
    with pytest.raises(fracheat.InvalidInput, match="but must be an axis of the values"):
        fracheat.caputo_derivative(0.5, [0, 1], [0, 1], axis=axis)
