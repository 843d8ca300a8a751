"""Flow, capacity, curved geometries, masks, tempering and coefficients that change."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from laplace import invert

LINE = "space = { x = [0, 1], cells = 16 }\n"
SQUARE = "space = { x = [0, 1], y = [0, 1], cells = 16 }\n"
SHORT = "time = { end = 1, steps = 4 }\n"


def write(text):
    Path("p.toml").write_text(text)
    return "p.toml"


def solve(fracheat, text):
    """u, t and the nodes of each axis."""
    fracheat("solve", write(text), "-q", "-o", "u.h5")
    with h5py.File("u.h5") as file:
        return [file[key][:] for key in "utxyz" if key in file]


def manufactured(shape, terms, equation="", space="x = [0, 1]", boundary="", capacity="1"):
    """For u = (1 + t) shape, on which L1 is exact. In the other arguments, U stands for that u.
    `terms` are those of the equation that act in space, and faces hold u by default."""
    return f"""
        [equation]
        order = 0.5
        capacity = "{capacity}"
        initial = "{shape}"
        exact = "U"
        source = "({capacity}) * sqrt(t) / gamma(1.5) * ({shape}) + {terms}"
        {equation}
        [space]
        {space}
        cells = 16
        [boundary]
        all = {{ dirichlet = "U" }}
        {boundary}
        [time]
        end = 1
        steps = 3
        grading = 1
        [solver]
        check_steps = false
        """.replace("U", f"((1 + t) * ({shape}))")


PLANE = "x = [0, 1]\ny = [0, 1]"
# The walls are x = 0.5 and y = 0.5. On both, the outward slope of RISE equals its value.
CORNER = PLANE + '\nactive = "x < 0.5 || y < 0.5"'
RISE = "exp(x + y)"
BELL = "exp(-x^2)"
CYLINDER, SPHERE = 'geometry = "cylindrical"\n', 'geometry = "spherical"\n'
MANUFACTURED = {
    "velocity": manufactured("exp(x)", "(1 + x) * U", 'velocity = "1 + x"'),
    "rotation": manufactured("exp(x + 2*y)", "(2*x - y - 5) * U", 'velocity = ["-y", "x"]', PLANE),
    "inlet and outlet": manufactured(
        "exp(x)", "(3 + x) * U", 'velocity = "3 + x"',
        boundary='x_min = { flux = "2 * U" }\nx_max = { neumann = "U" }'),
    "capacity": manufactured("exp(x)", "-U", capacity="2 + sin(3*x)",
                             boundary='x_max = { neumann = "U" }'),
    "diffusivity by axis": manufactured("exp(x + 2*y)", "-(2 + x + 0.04) * U",
                                        'diffusivity = ["1 + x", 0.01]', PLANE),
    "cylinder": manufactured(BELL, "(4 - 4*x^2) * U", space=CYLINDER + "x = [0, 1]"),
    "cylinder in 2D": manufactured("exp(y - x^2)", "(5 - 4*x^2) * U", "velocity = [0, 2]",
                                   CYLINDER + PLANE, 'y_min = { flux = "U" }'),
    "hollow cylinder": manufactured(BELL, "(4 - 4*x^2) * U", space=CYLINDER + "x = [0.5, 1]",
                                    boundary='x_min = { neumann = "U" }'),
    "sphere": manufactured(BELL, "(6 - 4*x^2) * U", space=SPHERE + "x = [0, 1]",
                           boundary='x_max = { robin = 3, value = "U" }'),
    "hollow sphere": manufactured(BELL, "(6 - 4*x^2 - 2/x) * U", 'velocity = "1 / x^2"',
                                  SPHERE + "x = [0.5, 1]", 'x_min = { flux = "5 * U" }'),
    "held walls": manufactured(RISE, "-2 * U", "", CORNER, 'walls = { dirichlet = "U" }'),
    "Robin walls": manufactured(RISE, "-2 * U", "", CORNER,
                                'walls = { robin = 2, value = "3 * U" }'),
    "flux walls": manufactured(RISE, "4 * U", "velocity = [3, 3]", CORNER,
                               'walls = { flux = "-2 * U" }'),
    "diffusivity in t": manufactured("exp(x)", "-(1 + t + t*x) * U", 'diffusivity = "1 + t*x"'),
    "diffusivity in u": manufactured("exp(x)", "-U - 2 * U^2", 'diffusivity = "1 + u"'),
    "diffusivity in u in 2D": manufactured("exp(x - y)", "-2 * U - 4 * U^2",
                                           'diffusivity = "1 + u"', PLANE),
    "velocity in t": manufactured("exp(x)", "(cos(3*t) * (1 + x) - 1) * U",
                                  'velocity = "cos(3*t) * x"'),
    "Robin along a face": manufactured(
        RISE, "-2 * U", "", PLANE, 'x_max = { robin = "1 + y", ambient = "U + U / (1 + y)" }'),
    "Robin in t": manufactured(
        "exp(x)", "-U", boundary='x_max = { robin = "1 + t", ambient = "U + U / (1 + t)" }'),
    "flux in u": manufactured("exp(x - 1)", "-U", boundary='x_max = { flux = "U + U^4 - u^4" }'),
}


@pytest.mark.parametrize("name", MANUFACTURED)
def test_each_term_is_of_second_order_in_space(fracheat, name):
    *_, finest = fracheat.json("converge", write(MANUFACTURED[name]), "--refine", "space",
                               "--levels", "2")["levels"]
    assert finest["order"] == pytest.approx(2, abs=0.15)


def assert_within(accuracy, u, exact):
    np.testing.assert_allclose(u, exact, rtol=0, atol=accuracy * np.abs(exact).max())


def test_the_mobile_immobile_column_meets_its_accuracy(fracheat):
    u, t, x = solve(fracheat, """
        equation = { order = [1, 0.6], weight = [1, 0.8], velocity = 1, diffusivity = 0.1 }
        space = { x = [0, 1], cells = 1000 }
        boundary = { x_min = { flux = 1 }, x_max = { neumann = 0 } }
        time = { end = 10, accuracy = 1e-4 }
        output.times = [0.2, 1, 2, 10]""")

    def transform(s):
        root = np.sqrt(1 + 0.4 * (s + 0.8 * s**0.6))
        up, down = (1 + root) / 0.2, (1 - root) / 0.2
        echo = -down / up * np.exp(down + up * (x - 1))
        inflow = 1 - 0.1 * down + (1 - 0.1 * up) * echo[:, :1]
        return (np.exp(down * x) + echo) / inflow / s

    assert_within(1e-4, u, invert(transform, t))


def test_the_sphere_meets_its_accuracy(fracheat):
    u, t, x = solve(fracheat, """
        equation = { order = 0.6, initial = 1 }
        space = { geometry = "spherical", x = [0, 1], cells = 800 }
        time = { end = 1, accuracy = 1e-5 }
        output.times = [0.01, 0.1, 1]""")
    exact = invert(lambda s: (1 - np.sinc(1j * s**0.3 * x / np.pi) / np.sinc(1j * s**0.3 / np.pi))
                   / s, t)
    assert_within(1e-5, u, exact)


@pytest.mark.parametrize("space", ["", LINE], ids=["without space", "on a line"])
@pytest.mark.parametrize("orders, rates", [([0.8], 0), ([0.5], 2), ([0.7, 0.3], 1),
                                           ([1, 0.7, 0.3], [5, 0.1, 8]), ([0.4], 1e4)])
def test_a_mode_relaxes_as_its_tempered_symbol_says(fracheat, orders, rates, space):
    """Without space, the reaction stands in for the eigenvalue of the sine."""
    decay = (32 * np.sin(np.pi / 32))**2 / 100
    terms = 'diffusivity = 0.01, initial = "sin(pi*x)"' if space else (
        f"reaction = {decay}, initial = 1")
    u, t, *_ = solve(fracheat, f"equation = {{ order = {orders}, tempering = {rates}, {terms} }}\n"
                               f"time = {{ end = 100, accuracy = 1e-6 }}\n{space}")
    assert u.shape[1:] == ((17,) if space else ())

    def transform(s):
        symbol = sum((s + rate)**order - rate**order
                     for order, rate in np.broadcast(orders, rates))
        return -decay / (symbol + decay) / s

    assert_within(1e-6, u[:, 8] if space else u, 1 + invert(transform, t)[:, 0])


def test_a_nonlinear_equation_without_space_meets_its_accuracy(fracheat):
    u, t = solve(fracheat, """
        equation = { order = 0.5, initial = 1, source = "gamma(1.5) + (1 + sqrt(t))^2 - u^2" }
        time = { end = 4, accuracy = 1e-6 }""")
    assert_within(1e-6, u, 1 + np.sqrt(t))


SLAB = """
    equation = { order = 1, weight = 3e6, diffusivity = 20, initial = 300 }
    space = { x = [0, 1], cells = 100 }
    time = { end = 1e7, steps = 200 }
    """
HELD = """
    space = { x = [0, 1], cells = 100 }
    time = { end = 50, steps = 100 }
    boundary.x_min = { dirichlet = 1 }
    """
# A problem, the last u at some nodes, and the error that its mesh allows.
KNOWN = {
    "advection": (HELD + "equation = { order = 1, diffusivity = 0.1, velocity = 1 }",
                  {90: 0.632149}, 1e-6),
    "anisotropy": ("""
        equation = { order = 1, diffusivity = [1, 0.2], initial = "sin(pi*x) * sin(pi*y)" }
        space = { x = [0, 1], y = [0, 1], cells = 32 }
        time = { end = 0.1, accuracy = 1e-4 }""", {(16, 16): 0.305944}, 4e-4),
    "diffusivity in t": ("""
        equation = { order = 1, diffusivity = "1 + t", initial = "sin(pi*x)" }
        space = { x = [0, 1], cells = 100 }
        time = { end = 0.1, accuracy = 1e-5 }""", {50: 0.354762}, 5e-5),
    "diffusivity in u": (HELD + 'equation = { order = 1, diffusivity = "1 + u" }',
                         {50: 0.581139}, 1e-6),
    "contact temperature": ("""
        space = { x = [-0.02, 0.02], cells = 400 }
        boundary.all = { neumann = 0 }
        time = { end = 20, steps = 200, grading = 2 }
        [equation]
        order = 1
        capacity = "x < 0 ? 2e6 : 4e4"
        diffusivity = "x < 0 ? 1.4 : 0.03"
        initial = "50 * (1 - sign(x))"
        """, {200: 97.9718}, 1e-3),
    "obstacle": (HELD + """boundary.x_max = { neumann = 0 }
        equation = { order = 1, diffusivity = "abs(x - 0.5) < 0.1 ? 0 : 1" }""",
                 {20: 1, 40: 1, 41: 0, 100: 0}, 1e-8),
    "no space": ("equation = { order = 0.8, initial = 1, reaction = 1 }\n"
                 "time = { end = 1, accuracy = 1e-8 }", {(): 0.3869485786}, 1e-8),
    "radiation": (SLAB + """boundary.x_min = { neumann = "5.67e-8 * (300^4 - u^4)" }
        boundary.x_max = { neumann = "5.67e-8 * (310^4 - u^4)" }""",
                  {0: 304.42755, 100: 305.81349}, 1e-5),
    "ambient": (SLAB + """boundary.x_min = { robin = 100, ambient = 300 }
        boundary.x_max = { robin = 100, ambient = 310 }""", {0: 301.4286}, 1e-4),
    "Robin in t": (HELD + 'boundary.x_max = { robin = "2 - exp(-t)" }\nequation.order = 1',
                   {100: 1 / 3}, 1e-8),
    "charged particle": ("""
        equation = { order = 1, diffusivity = 1e-14, initial = 25458 }
        space = { geometry = "spherical", x = [0, 8.5e-6], cells = 100 }
        boundary = { x_min = { neumann = 0 }, x_max = { neumann = 1.537e-5 } }
        time = { end = 3600, steps = 400 }""", {100: 47599.79}, 0.5),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_classical_problem_has_its_known_values(fracheat, name):
    text, values, tolerance = KNOWN[name]
    last = solve(fracheat, text)[0][-1]
    assert {node: last[node] for node in values} == pytest.approx(values, abs=tolerance)


@pytest.mark.parametrize("space, settings, cause", [
    (LINE, ["equation.capacity=0"], "equation.capacity is 0"),
    (LINE, ["equation.capacity=x - 0.5"], "equation.capacity"),
    (LINE, ["equation.diffusivity=0.5 - t"], "equation.diffusivity"),
    (LINE, ["equation.tempering=-1"], "equation.tempering"),
    (LINE, ["equation.tempering=[1, 2]"], "equation.tempering"),
    (LINE, ["equation.velocity=[1, 2]"], "equation.velocity"),
    (SQUARE, ["equation.velocity=1"], "equation.velocity"),
    (LINE, ["equation.velocity=u"], "equation.velocity"),
    (SQUARE, ["equation.diffusivity=[1, 2, 3]"], "equation.diffusivity"),
    (LINE, ["space.geometry=spherical", "space.x=[-1, 1]"], "radius in space.x"),
    (SQUARE, ["space.geometry=spherical"], "space.geometry"),
    (LINE, ["space.geometry=spherical", "boundary.x_min={ dirichlet = 1 }"], "boundary.x_min"),
    (SQUARE, ["space.active=x > 2"], "space.active"),
    (LINE, ["boundary.walls={ dirichlet = 1 }"], "boundary.walls"),
    (LINE, ["boundary.x_min={ robin = 1, value = 1, ambient = 1 }"], "boundary.x_min"),
    (LINE, ['boundary.x_min={ robin = "0.5 - t" }'], "boundary.x_min.robin"),
    ("", ["equation.diffusivity=2"], "space.x"),
    (LINE, ["solver.method=krylov", "equation.velocity=1"], "equation.velocity"),
    (LINE, ["solver.method=krylov", 'boundary.x_min={ flux = "-u^2" }'], "boundary.x_min"),
    (LINE, ["solver.method=wrmg", "equation.diffusivity=1 + u"], "diffusivity depends on u"),
    (LINE, ["solver.method=wrmg", "equation.velocity=t"], "velocity depends on t"),
    (LINE, ["solver.compression=taylor", "equation.tempering=1"], "equation.tempering"),
])
def test_bad_input_is_refused_by_name(fracheat, space, settings, cause):
    path = write("equation = { order = 0.5, initial = 1 }\n" + space + SHORT)
    assert cause in fracheat.refusal("solve", path, *(w for s in settings for w in ("--set", s)))


@pytest.mark.parametrize("velocity, count", [(16, 0), (17, 1)])
def test_a_note_says_when_the_grid_does_not_resolve_the_flow(fracheat, velocity, count):
    path = write(f"equation = {{ order = 0.5, velocity = {velocity} }}\n" + LINE + SHORT)
    assert sum("Peclet" in note for note in fracheat.json("solve", path)["notes"]) == count


def test_each_piece_of_a_mask_from_a_file_levels_out_and_the_rest_is_nan(fracheat):
    active = np.zeros((6, 4), np.uint8)
    active[:2, :3], active[4:, 1:] = 255, 7
    np.save("mask.npy", active)
    fracheat("solve", write("""
        equation = { order = 1, initial = "x" }
        space = { x = [0, 6], y = [0, 4], cells = [6, 4], active = { file = "mask.npy" } }
        boundary.all = { neumann = 0 }
        time = { end = 1000, steps = 10 }"""), "-o", "u.npy", "-o", "u.h5", "-o", "u.csv")
    expected = np.full((7, 5), np.nan)
    expected[:3, :4], expected[4:, 1:] = 1, 5
    u = np.load("u.npy")
    np.testing.assert_allclose(u[-1], expected, rtol=1e-7)
    assert (np.isnan(u) == np.isnan(expected)).all()
    np.testing.assert_array_equal(np.loadtxt("u.csv", delimiter=",", skiprows=1)[:, -1], u.ravel())
    with h5py.File("u.h5") as file:
        np.testing.assert_array_equal(file["u"], u)
        np.testing.assert_array_equal(file["active"], active != 0)


def test_every_format_holds_a_result_without_space(fracheat):
    path = write("equation = { order = 1, source = 2 }\n" + SHORT)
    fracheat("solve", path, "-o", "u.npy", "-o", "u.csv")
    rows = np.genfromtxt("u.csv", delimiter=",", names=True)
    assert rows.dtype.names == ("t", "u")
    np.testing.assert_allclose(rows["u"], 2 * rows["t"])
    assert np.array_equal(np.load("u.npy"), rows["u"])
