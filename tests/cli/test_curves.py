"""The curves of [observe], against closed forms, Laplace inversion and conservation."""

from math import gamma
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import EXAMPLES
from laplace import invert
from pytest import approx
from scipy.io import mmread


def write(text):
    Path("p.toml").write_text(text)
    return "p.toml"


def solve(fracheat, text, *arguments):
    fracheat("solve", write(text), "-q", "--threads", "1", "--curves", "c.csv", *arguments)
    return np.genfromtxt("c.csv", delimiter=",", names=True)


def assert_within(accuracy, curve, exact):
    np.testing.assert_allclose(curve, np.ravel(exact), rtol=0, atol=accuracy * np.abs(exact).max())


def settled(t, *breaks):
    """The times outside the first thousandth of the way from each break to the next."""
    edges = np.array([*breaks, t[-1]])
    early = (t[:, None] > edges[:-1]) & (t[:, None] < edges[:-1] + 1e-3 * np.diff(edges))
    return (t > t[0]) & ~early.any(axis=1)


def test_a_decaying_sine_has_its_total_and_flows_to_second_order(fracheat):
    text = """
        equation = { order = 1, initial = "sin(pi*x)" }
        space = { x = [0, 1], cells = CELLS }
        time = { end = 0.1, accuracy = 1e-7 }
        [observe]
        amount = { total = 1 }
        left = { flux = "x_min" }
        right = { flux = "x_max" }"""
    coarse, fine = (np.array(solve(fracheat, text.replace("CELLS", cells))[-1].tolist()[1:])
                    for cells in ("50", "100"))
    assert fine == approx([0.237273, 1.170896, 1.170896], rel=1e-4)
    exact = np.exp(-np.pi**2 / 10) * np.array([2 / np.pi, np.pi, np.pi])
    assert (coarse - exact) / (fine - exact) == approx(4, rel=0.1)


SPHERE = """
    equation = { order = 0.6, initial = 1 }
    space = { geometry = "spherical", x = [0, 1], cells = 1000 }
    time = { end = 1, accuracy = 1e-4 }
    [observe]
    centre = { point = [0] }
    left = { total = 1 }
    release = { flux = "x_max" }
    """
COLUMN = """
    equation = { order = [1, 0.6], weight = [1, 0.8], velocity = 1, diffusivity = 0.1 }
    space = { x = [0, 1], cells = 500 }
    boundary = { x_min = { flux = "INFLOW" }, x_max = { neumann = 0 } }
    time = { end = 10, accuracy = 1e-4 }
    [observe]
    inlet = { point = [0] }
    between = { point = [0.4567] }
    outflow = { flux = "x_max" }
    """
KEPT = {"no field": [], "field": ["-o", "u.npy"],
        "one time": ["-o", "u.npy", "--set", "output.times=[0.5]"]}


def column(x, t):
    """After a unit step in the inflow."""
    def transform(s):
        root = np.sqrt(1 + 0.4 * (s + 0.8 * s**0.6))
        up, down = (1 + root) / 0.2, (1 - root) / 0.2
        inflow = 1 - 0.1 * down - (1 - 0.1 * up) * down / up * np.exp(down - up)
        return (np.exp(down * x) - down / up * np.exp(down + up * (x - 1))) / inflow / s
    return invert(transform, t)


PLACES = {"inlet": 0, "between": 0.4567, "outflow": 1}


@pytest.mark.parametrize("kept, method", [("no field", "krylov"), ("field", "wrmg"),
                                          ("one time", "march")])
def test_the_release_from_a_sphere_meets_the_accuracy(fracheat, kept, method):
    curves = solve(fracheat, SPHERE, *KEPT[kept], "--set", f"solver.method={method}")
    assert curves["t"][-1] == 1
    curves = curves[settled(curves["t"], 0)]

    def release(s):
        return 4 * np.pi * (s**0.3 / np.tanh(s**0.3) - 1) / s

    for name, transform in [("centre", lambda s: (1 - s**0.3 / np.sinh(s**0.3)) / s),
                            ("left", lambda s: 4 * np.pi / 3 / s - release(s) / s**0.6),
                            ("release", release)]:
        assert_within(1e-4, curves[name], invert(transform, curves["t"]))


@pytest.mark.parametrize("kept", KEPT)
def test_the_breakthrough_of_a_column_meets_the_accuracy(fracheat, kept):
    curves = solve(fracheat, COLUMN.replace("INFLOW", "1"), *KEPT[kept])
    assert curves["t"][-1] == 10
    curves = curves[settled(curves["t"], 0)]
    for name, x in PLACES.items():
        assert_within(1e-4, curves[name], column(x, curves["t"]))


def test_a_pulse_meets_the_accuracy_away_from_its_breaks(fracheat):
    """The outflow is far smaller than u at the inlet, and has to be accurate on its own scale."""
    curves = solve(fracheat, COLUMN.replace("INFLOW", "t > 1 && t < 1.05"),
                   "--set", "space.cells=1000")
    curves = curves[settled(curves["t"], 0, 1, 1.05)]
    for name in "between", "outflow":  # At the inlet, the grid misses the layer after each break.
        exact = column(PLACES[name], curves["t"] - 1) - column(PLACES[name], curves["t"] - 1.05)
        assert_within(1e-4, curves[name], exact)


def derivative(order, t, values):
    """By the L1 scheme, at all times but the first."""
    powers = np.maximum(t[1:, None] - t, 0)**(1 - order)
    return -np.diff(powers, axis=1) @ (np.diff(values) / np.diff(t)) / gamma(2 - order)


FACES = ["x_min", "x_max", "y_min", "y_max"]
RADIATING = 'x_max = { flux = "1 - u^4" }'


@pytest.mark.parametrize("terms, face, method", [
    ("", "", "krylov"), ("velocity = [1, -2]", RADIATING, "wrmg"),
    ('diffusivity = "0.5 + u^2"', RADIATING, "march")])
def test_totals_and_flows_balance(fracheat, terms, face, method):
    curves = solve(fracheat, f"""
        space = {{ x = [0, 1], y = [0, 2], cells = [7, 6] }}
        time = {{ end = 1, steps = 12, grading = 2 }}
        solver = {{ method = "{method}", tolerance = 1e-11, check_steps = false }}
        [equation]
        order = 0.7
        capacity = "1 + x * y"
        initial = 0.5
        source = "3 * t"
        {terms}
        [boundary]
        all = {{ dirichlet = "0.5 + t * (x + y) / 2" }}
        y_max = {{ robin = 2, ambient = "t" }}
        {face}
        [observe]
        amount = {{ total = 1 }}
        """ + "\n".join(f'{name} = {{ flux = "{name}" }}' for name in FACES))
    stored = derivative(0.7, curves["t"], curves["amount"])
    assert stored + sum(curves[name][1:] for name in FACES) == approx(6 * curves["t"][1:], abs=1e-7)
    assert curves["amount"][0] == approx(0.5 * 3)


def test_the_walls_of_a_mask_let_out_what_a_face_would(fracheat):
    curves = solve(fracheat, """
        equation = { order = 0.5, initial = 1 }
        space = { x = [0, 2], y = [0, 3], cells = [200, 3], active = "x < 1 && y > 1" }
        boundary = { all = { neumann = 0 }, walls = { flux = "0.25" } }
        time = { end = 1, accuracy = 1e-4 }
        observe = { out = { flux = "walls" }, level = { mean = 1 } }""")
    assert curves["out"] == approx(-0.25 * 3)
    assert_within(1e-4, curves["level"], 1 + 0.75 / 2 * np.sqrt(4 * curves["t"] / np.pi))

    curves = solve(fracheat, """
        equation = { order = 0.5, initial = 1 }
        space = { x = [0, 2], y = [0, 3], cells = [600, 2], active = "x < 1" }
        boundary = { all = { neumann = 0 }, walls = { dirichlet = 0 } }
        time = { end = 1, accuracy = 1e-4 }
        observe.out = { flux = "walls" }""")
    curves = curves[settled(curves["t"], 0)]
    exact = invert(lambda s: 3 * np.tanh(s**0.25) / s**0.75, curves["t"])
    assert_within(1e-4, curves["out"], exact)


def test_a_weight_that_jumps_between_nodes_has_its_true_area(fracheat):
    first = solve(fracheat, """
        equation = { order = 1, initial = "x" }
        space = { x = [0, 6], y = [0, 5], cells = 32 }
        time = { end = 1, steps = 1 }
        [observe]
        spot = { mean = "hypot(x - 3.1, y - 2.5) < 1.2" }
        amount = { total = "hypot(x - 3.1, y - 2.5) < 1.2" }""")[0]
    assert (first["spot"], first["amount"]) == approx((3.1, 3.1 * np.pi * 1.2**2), rel=1e-3)


def test_with_matrices_only_a_sum_leaves_out_the_mass(fracheat):
    weights = np.linspace(1, 2, 33)
    np.save("w.npy", weights)
    stiffness, mass = (EXAMPLES / f"l-shape-{name}.mtx" for name in ("stiffness", "mass"))
    curves = solve(fracheat, f"""
        equation = {{ order = 0.6, initial = 1 }}
        space = {{ stiffness = "{stiffness}", mass = "{mass}" }}
        time = {{ end = 1, accuracy = 1e-5 }}
        [observe]
        one = {{ point = [5] }}
        plain = {{ sum = {{ file = "w.npy" }} }}
        amount = {{ total = {{ file = "w.npy" }} }}
        level = {{ mean = {{ file = "w.npy" }} }}""")
    curves = curves[settled(curves["t"], 0)]
    stiffness, mass = mmread(stiffness).toarray(), mmread(mass).toarray()
    rates, modes = np.linalg.eig(np.linalg.solve(mass, stiffness))
    sizes = np.linalg.solve(modes, np.ones(33))
    u = (invert(lambda s: s**-0.4 / (s**0.6 + rates.real), curves["t"]) * sizes @ modes.T).real
    for name, row in [("one", np.eye(33)[5]), ("plain", weights), ("amount", weights @ mass),
                      ("level", weights @ mass / (weights @ mass).sum())]:
        assert_within(1e-5, curves[name], u @ row)


def test_without_space_a_curve_is_u(fracheat):
    curves = solve(fracheat, """
        equation = { order = 0.8, initial = 1, capacity = 2, reaction = 2 }
        time = { end = 1, accuracy = 1e-6 }
        observe = { u = { point = [] }, level = { mean = 1 }, amount = { total = 1 } }""")[1:]
    exact = invert(lambda s: s**-0.2 / (s**0.8 + 1), curves["t"])
    for name, factor in ("u", 1), ("level", 1), ("amount", 2):
        assert_within(1e-6, curves[name], factor * exact)


SMALL = """equation = { order = 0.5, initial = "x" }
space = { x = [0, 1], y = [0, 1], cells = 4, active = "x < 0.5 || y < 0.5" }
time = { end = 1, steps = 6 }
[observe]
"""


def test_the_csv_and_the_h5_hold_the_same_curves_at_every_step(fracheat):
    solve(fracheat, SMALL + 'z = { point = [0.25, 0.5] }\n"Wärme (J)" = { total = 1 }',
          "-o", "u.h5", "--set", "output.times=[0, 1]")
    header, *rows = Path("c.csv").read_text(encoding="utf-8").splitlines()
    assert header == "t,z,Wärme (J)" and len(rows) == 7
    with h5py.File("u.h5") as file:
        assert sorted(file["curves"]) == sorted(header.split(","))
        for name, values in zip(header.split(","), np.loadtxt(rows, delimiter=",").T):
            assert np.array_equal(file["curves"][name], values)
        assert file["curves/z"][[0, 6]] == approx(file["u"][:, 1, 2])


@pytest.mark.parametrize("entry, cause", [
    ("a = { point = [2, 0] }", "on the grid, from 0 to 1"),
    ("a = { point = [0.5] }", "a list of 2"),
    ("a = { point = [0.9, 0.9] }", "outside space.active"),
    ('a = { flux = "z_min" }', "a face that the problem has"),
    ('a = { flux = "left" }', "x_min"),
    ('a = { mean = "x > 2" }', "a weight of 0"),
    ('a = { total = "t" }', "variable t"),
    ("a = { sum = 1 }", "space.stiffness"),
    ("a = { total = 1, mean = 1 }", "{ total = weight }"),
    ("a = { totl = 1 }", "total"),
    ("t = { total = 1 }", "another name"),
    ('"a/b" = { total = 1 }', "another name"),
])
def test_a_bad_observation_is_refused_with_its_file_and_line(fracheat, entry, cause):
    message = fracheat.refusal("solve", write(SMALL + entry), "--curves", "c.csv")
    assert "p.toml:5: " in message and cause in message
    assert not Path("c.csv").exists()


def test_curves_need_observations_and_a_csv_of_their_own(fracheat):
    assert "[observe]" in fracheat.refusal("solve", write(SMALL), "--curves", "c.csv")
    path = write(SMALL + "a = { total = 1 }")
    assert ".csv" in fracheat.refusal("solve", path, "--curves", "c.h5")
    assert "c.csv" in fracheat.refusal("solve", path, "--curves", "c.csv", "-o", "c.csv")
