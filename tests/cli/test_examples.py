"""The worked examples against their solutions by Laplace transform."""

import h5py
import numpy as np
from conftest import EXAMPLES, Command
from scipy import sparse
from scipy.sparse.linalg import spsolve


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
        root = np.sqrt(1 + 0.8 * (s + 0.2 * s**0.6))
        up, down = 1 + root, 1 - root
        echo = -down / up * np.exp(30 * down + up * (x - 30))
        inflow = 2.5 - 1.25 * down + (2.5 - 1.25 * up) * echo[0]
        return (np.exp(down * x) + echo) / inflow / s**2

    for step in np.searchsorted(t, [4.5, 12, 18, 48]):
        exact = sum(bend * invert(ramp, t[step] - start, terms=40)
                    for start, bend in zip(times, bends) if start < t[step])
        np.testing.assert_allclose(u[step], exact, rtol=0, atol=0.01)


def test_the_bead_matches_its_transform(tmp_path):
    u, t, x = solve("bead", tmp_path)

    def transform(s):
        rate = np.sqrt(s**0.75 / 0.02)
        surface = 0.02 * np.cosh(rate) + (0.2 - 0.02) * np.sinh(rate) / rate
        return (1 - 0.2 * np.sinc(1j * rate * x / np.pi) / surface) / s

    for step in np.searchsorted(t, [0.1, 1, 12, 48]):
        np.testing.assert_allclose(u[step], invert(transform, t[step]), rtol=0, atol=5e-4)


def test_the_bleached_cell_matches_finite_elements_and_nothing_is_lost(tmp_path):
    u, t, x, y = solve("photobleaching", tmp_path)
    across, up = np.meshgrid(x[1:] - 0.05, y[1:] - 0.05, indexing="ij")
    angle = np.arctan2(up, across)
    outline = 1 + 0.12 * np.cos(3 * angle + 2) + 0.05 * np.sin(5 * angle)
    active = (np.hypot(across / 4.2, up / 3.2) < outline) & (np.hypot(across - 0.3, up - 0.2) > 1.3)

    # Bilinear elements on the active cells, with the trapezoid rule for each integral.
    first = np.ravel_multi_index(np.nonzero(active), u[0].shape)
    corners = first[:, None] + [0, 1, len(y) + 1, len(y)]
    nodes, starts = np.unique(corners, return_inverse=True)
    ends = np.roll(starts.reshape(-1, 4), 1, axis=1).ravel()
    identity = sparse.identity(len(nodes), format="csr")
    slopes = identity[starts.ravel()] - identity[ends]
    stiffness, mass = slopes.T @ slopes / 2, np.bincount(ends) * 0.1**2 / 4
    initial = (1 - 0.9 * np.exp(-2 * np.add.outer((x + 2.2)**2, y**2) / 1.2**2)).ravel()[nodes]

    def transform(s):
        return spsolve(sparse.diags(s**0.6 * mass) + stiffness, s**-0.4 * mass * initial)

    for snapshot, time in zip(u.reshape(len(t), -1)[1:], t[1:]):
        assert np.array_equal(np.flatnonzero(np.isfinite(snapshot)), nodes)
        np.testing.assert_allclose(snapshot[nodes], invert(transform, time, terms=10), atol=1e-4)
        np.testing.assert_allclose(mass @ snapshot[nodes], mass @ initial, rtol=1e-8)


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
