"""The worked examples against their solutions by Laplace transform."""

import h5py
import numpy as np
from conftest import EXAMPLES, Command
from scipy.fft import dctn, idctn


def solve(name, folder):
    result = folder / "u.h5"
    assert Command()("solve", EXAMPLES / f"{name}.toml", "--quiet", "-o", result).stderr == ""
    with h5py.File(result) as file:
        return [file[key][:] for key in "utxy" if key in file]


def invert(transform, t, terms=24):
    """The inverse Laplace transform at t > 0, by the midpoint rule on Talbot's contour."""
    radius = 0.4 * terms / t
    total = 0
    for angle in (np.arange(terms) + 0.5) * np.pi / terms:
        cotangent = 1 / np.tan(angle)
        s = radius * angle * (cotangent + 1j)
        slope = 1 + 1j * (angle * (1 + cotangent**2) - cotangent)
        total = total + (np.exp(s * t) * slope * transform(s)).real
    return total * radius / terms


def test_the_wall_matches_transfer_matrices(tmp_path):
    u, t, x = solve("wall", tmp_path)

    def transform(s):
        # From the outer face inwards, through the part of each layer that lies beyond x.
        value, flux = 1, 2
        for low, high, diffusivity in (0.8, 1, 2), (0.5, 0.8, 0.1), (0, 0.5, 1):
            rate = np.sqrt(s**0.8 / diffusivity)
            depth = rate * (high - np.clip(x, low, high))
            value, flux = (value * np.cosh(depth) + flux * np.sinh(depth) / (diffusivity * rate),
                           flux * np.cosh(depth) + value * np.sinh(depth) * diffusivity * rate)
        return value / value[0] / s

    for step in np.searchsorted(t, [0.01, 0.1, 1, 10]):
        np.testing.assert_allclose(u[step], invert(transform, t[step]), rtol=0, atol=5e-3)


def test_the_tracer_matches_a_sum_of_ramps(tmp_path):
    u, t, x = solve("tracer", tmp_path)
    times, inlet = np.loadtxt(EXAMPLES / "tracer-inlet.csv", delimiter=",", skiprows=2).T
    bends = np.diff(np.diff(inlet) / np.diff(times), prepend=0)

    def ramp(s):
        rate = np.sqrt(s**0.7 / 0.5)
        return np.cosh(rate * (6 - x)) / np.cosh(rate * 6) / s**2

    for step in np.searchsorted(t, [4.5, 7.5, 12, 24]):
        exact = sum(bend * invert(ramp, t[step] - start)
                    for start, bend in zip(times, bends) if start < t[step])
        np.testing.assert_allclose(u[step], exact, rtol=0, atol=0.02)


def test_the_bleached_spot_recovers_mode_by_mode_and_nothing_is_lost(tmp_path):
    u, t, x, y = solve("photobleaching", tmp_path)
    modes = dctn(1 - 0.9 * np.exp(-2 * np.add.outer((x - 3)**2, (y - 2.5)**2) / 1.2**2), type=1)
    decay = 0.25 * np.pi**2 * np.add.outer((np.arange(len(x)) / 8)**2, (np.arange(len(y)) / 6)**2)
    for snapshot, time in zip(u[1:], t[1:]):
        exact = idctn(modes * invert(lambda s: s**-0.4 / (s**0.6 + decay), time), type=1)
        np.testing.assert_allclose(snapshot, exact, rtol=0, atol=2e-3)
    amounts = np.trapz(np.trapz(u, y), x)
    np.testing.assert_allclose(amounts, amounts[0], rtol=1e-8)


def test_the_mobile_immobile_mode_decays_as_its_transform_says(tmp_path):
    u, t, x = solve("mobile-immobile", tmp_path)

    def transform(s):
        return (1 + 2.5 * s**-0.5) / (s + 2.5 * s**0.5 + np.pi**2)

    exact = np.outer([invert(transform, time) for time in t[1:]], np.sin(np.pi * x))
    np.testing.assert_allclose(u[1:], exact, rtol=0, atol=1e-4)


def test_the_fisher_front_nears_the_speed_of_its_leading_edge(tmp_path):
    u, t, x = solve("fisher", tmp_path)
    speed = min((1 + k**2)**(1 / 0.8) / k for k in np.linspace(0.5, 1.5, 1000))
    early, late = np.searchsorted(t, [25, 35])
    first, second = (x[np.argmax(u[step] < 0.1)] for step in (early, late))
    assert 0.95 * speed < (second - first) / (t[late] - t[early]) < speed


def test_allen_cahn_separates_and_stays_between_its_phases(tmp_path):
    u, *_ = solve("allen-cahn", tmp_path)
    assert np.abs(u).max() <= 1
    assert u[-1].min() < -0.9 and u[-1].max() > 0.9
