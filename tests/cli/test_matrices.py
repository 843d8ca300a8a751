"""Problems given by a stiffness and a mass matrix, against SciPy."""

import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest
from pytest import approx
from scipy.io import mmread, mmwrite
from scipy.linalg import eigh, solve
from scipy.sparse import coo_matrix
from scipy.special import gamma

EXAMPLES = Path(__file__).parents[2] / "examples"
STIFFNESS, MASS = (mmread(EXAMPLES / f"l-shape-{name}.mtx").toarray()
                   for name in ("stiffness", "mass"))


def l_shape(*settings):
    settings = ("time.steps=128", *settings)
    return [str(EXAMPLES / "l-shape.toml"), *(w for s in settings for w in ("--set", s))]


def dense_l1(order, t, mass, stiffness, initial, source):
    u = [initial]
    for m in range(1, len(t)):
        weights = -np.diff((t[m] - t[:m + 1])**(1 - order)) / np.diff(t[:m + 1]) / gamma(2 - order)
        past = weights[-1] * u[-1] - weights[:-1] @ np.diff(u, axis=0)
        u.append(solve(weights[-1] * mass + stiffness, source(t[m]) + mass @ past))
    return np.array(u)


def test_the_example_matches_the_dense_scheme_in_every_format(fracheat):
    report = fracheat.json("solve", *l_shape(), "-o", "u.npy", "-o", "u.h5", "-o", "u.csv")
    assert (report["method"], report["unknowns"]) == ("krylov", 33 * 128)
    assert 0 < report["factorisations"] < 128
    u = np.load("u.npy")
    with h5py.File("u.h5") as file:
        t = file["t"][:]
        assert np.array_equal(file["u"], u)
    load = mmread(EXAMPLES / "l-shape-load.mtx").ravel()
    expected = dense_l1(0.6, t, MASS, STIFFNESS, np.zeros(33), lambda t: -np.expm1(-5 * t) * load)
    assert u == approx(expected, abs=1e-8)
    rows = np.genfromtxt("u.csv", delimiter=",", names=True)
    assert rows.dtype.names == ("t", "i", "u")
    assert np.array_equal(rows["u"], u.ravel())
    assert not Path("u.xdmf").exists()
    subprocess.run([f"{fracheat.path}-plot", "u.h5", "-o", "u.svg"], check=True)
    assert "unknown i" in Path("u.svg").read_text()


@pytest.mark.parametrize("source, value", [("3", lambda t: 3), ("'cos(t)'", np.cos)])
def test_an_unsymmetric_matrix_needs_no_mass(fracheat, source, value):
    stiffness = 3 * np.eye(5) - 2 * np.eye(5, k=-1) - 0.5 * np.eye(5, k=1)
    mmwrite("K.mtx", coo_matrix(stiffness))
    Path("p.toml").write_text(f"""
        equation = {{ order = 0.3, initial = 2, source = {source} }}
        space.stiffness = "K.mtx"
        time.nodes = [0, 0.1, 0.3, 1, 1.5]""")
    fracheat("solve", "p.toml", "-o", "u.npy")
    t = np.array([0, 0.1, 0.3, 1, 1.5])
    expected = dense_l1(0.3, t, np.eye(5), stiffness, np.full(5, 2), value)
    assert np.load("u.npy") == approx(expected, abs=1e-8)


@pytest.mark.parametrize("against", [[], ["--between-levels"]])
def test_an_eigenvector_relaxes_at_the_order_of_the_scheme(fracheat, tmp_path, against):
    values, vectors = eigh(STIFFNESS, MASS)
    np.save("mode.npy", vectors[:, 0])
    mode = f"{{ file = '{tmp_path}/mode.npy' }}"
    problem = l_shape(
        "equation.source=0", f"equation.initial={mode}", "time.steps=256", "time.end=0.1",
        f"equation.exact=[{{ time = 'ml(delta, -{values[0]} * t^delta)', space = {mode} }}]")
    levels = fracheat.json("converge", *problem, *against)["levels"]
    assert levels[2]["order"] == approx(1.4, abs=0.1)
    assert levels[2]["cells"] == []


def test_levels_are_compared_at_every_unknown(fracheat):
    for steps in 8, 16:
        fracheat("solve", *l_shape(f"time.steps={steps}"), "-o", f"{steps}.npy")
    levels = fracheat.json("converge", *l_shape("time.steps=8"), "--levels", "2")["levels"]
    assert levels[0]["error"] == approx(np.abs(np.load("8.npy") - np.load("16.npy")[::2]).max())


@pytest.mark.parametrize("setting", [
    "space.x=[0, 1]", "space.cells=4", "boundary.all=periodic", "equation.diffusivity=2",
    "equation.reaction=1", "equation.initial=x", "equation.source=y*t",
    "equation.exact=z", "space.mass=l-shape-load.mtx",
    "space.stiffness=l-shape-load.mtx", "space.stiffness=none.mtx",
    "equation.initial={file='l-shape-mass.mtx'}"])
def test_what_does_not_apply_is_refused_by_name(fracheat, setting):
    assert setting.partition("=")[0] in fracheat.refusal("solve", *l_shape(setting))


@pytest.mark.parametrize("setting", ["solver.method=wrmg", "solver.cycle=W"])
def test_waveform_relaxation_agrees_with_the_march(fracheat, setting):
    fracheat("solve", *l_shape(), "-o", "march.npy")
    assert fracheat.json("solve", *l_shape(setting), "-o", "u.npy")["method"] == "wrmg"
    assert np.load("u.npy") == approx(np.load("march.npy"), abs=1e-8)


def test_a_source_in_u_is_a_rate(fracheat):
    fracheat("solve", *l_shape("equation.initial=1", "equation.source=2 - 3*u"), "-o", "u.h5")
    with h5py.File("u.h5") as file:
        expected = dense_l1(0.6, file["t"][:], MASS, STIFFNESS + 3 * MASS, np.ones(33),
                            lambda t: MASS @ np.full(33, 2))
        assert file["u"][:] == approx(expected, abs=1e-8)


def test_what_needs_a_grid_is_refused(fracheat):
    assert "space.stiffness" in fracheat.refusal("analyze", *l_shape())
    assert "--refine is both" in fracheat.refusal("converge", *l_shape(), "--refine", "both")


def test_a_mass_needs_a_stiffness(fracheat, example):
    assert "space.mass" in fracheat.refusal("solve", *example("relaxation", "space.mass=M.mtx"))
