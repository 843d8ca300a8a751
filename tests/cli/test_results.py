"""Data files as numpy writes them, and results as numpy, h5py and VTK read them."""

import importlib
import os
import resource
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from conftest import Command, linear

FRACHEAT = os.environ["FRACHEAT"]
AXES = [np.linspace(0, 1, 5), np.array([0, 0.5, 1.5, 2]), np.linspace(-1, 2, 3)]
SPACE = ["x = [0, 1]\ncells = 4", "x = [0, 1]\ny = { nodes = [0, 0.5, 1.5, 2] }\ncells = 4",
         "x = [0, 1]\ny = { nodes = [0, 0.5, 1.5, 2] }\nz = [-1, 2]\ncells = [4, 3, 2]"]
TIMES = np.linspace(0, 1, 6)


def expected(dimension):
    return linear(*np.meshgrid(TIMES, *AXES[:dimension], indexing="ij"))


def problem(folder, dimension):
    start = " + ".join(["x", "10 * y", "100 * z"][:dimension])
    path = folder / "problem.toml"
    path.write_text(f"""# <Wärme> & "more" ]]>
[equation]
order = 1
initial = "{start}"
source = 1000
[boundary]
all = {{ dirichlet = "1000 * t + {start}" }}
[space]
{SPACE[dimension - 1]}
[time]
end = 1
steps = 5
grading = "uniform"
""", encoding="utf-8")
    return path


def solve(path, *arguments, status=0, **options):
    return Command()("solve", path, "--quiet", *arguments, status=status, cwd=path.parent,
                     **options).stderr


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_every_format_holds_the_same_solution(tmp_path, dimension):
    path = problem(tmp_path, dimension)
    solve(path, "-o", "u.npy", "-o", "u.h5", "-o", "u.csv")
    u = np.load(tmp_path / "u.npy")
    np.testing.assert_allclose(u, expected(dimension), rtol=0, atol=1e-5)
    with h5py.File(tmp_path / "u.h5") as file:
        assert file.attrs["format_version"] == 2
        assert path.read_text(encoding="utf-8") in file.attrs["problem"]
        assert np.array_equal(file["u"], u)
        coordinates = [file[name][:] for name in "txyz"[:dimension + 1]]
    for found, wanted in zip(coordinates, [TIMES, *AXES]):
        np.testing.assert_allclose(found, wanted)
    rows = np.genfromtxt(tmp_path / "u.csv", delimiter=",", names=True)
    assert rows.dtype.names == (*"txyz"[:dimension + 1], "u")
    for name, column in zip(rows.dtype.names, [*np.meshgrid(*coordinates, indexing="ij"), u]):
        assert np.array_equal(rows[name], column.ravel())


NAMES = [(1, "u"), (2, "u"), (3, "u"), (3, " a <b> & \"c\" 'é' ]]>")]


@pytest.mark.parametrize("dimension, name", NAMES)
def test_the_xdmf_refers_to_each_time_and_its_points(tmp_path, dimension, name):
    solve(problem(tmp_path, dimension), "-o", f"{name}.h5")
    grids = ElementTree.parse(tmp_path / f"{name}.xdmf").findall("Domain/Grid/Grid")
    assert len(grids) == len(TIMES)
    for grid in grids:
        (data, points), (_, u) = (item.text.split(":") for item in grid.iter("DataItem"))
        with h5py.File(tmp_path / data) as file:
            wanted = linear(float(grid.find("Time").get("Value")), *file[points][:].T)
            np.testing.assert_allclose(file[u][:].ravel(), wanted, rtol=0, atol=1e-5)


def test_the_xdmf_lists_equal_times_once(fracheat, example):
    late = example("relaxation", "equation.order=0.25", "equation.exact=0", "time.start=1",
                   "time.end=2", cells=4, steps=512)
    fracheat("solve", *late, "-o", "u.h5")
    listed = [float(item.get("Value")) for item in ElementTree.parse("u.xdmf").iter("Time")]
    with h5py.File("u.h5") as file:
        assert file["t"][0] == file["t"][1]
        assert listed == sorted(set(file["t"][:]))


READERS = [("vtkIOXdmf2", "vtkXdmfReader"), ("vtkIOXdmf3", "vtkXdmf3Reader")]


@pytest.mark.parametrize("module, reader", READERS)
@pytest.mark.parametrize("dimension, name", NAMES)
def test_vtk_finds_each_value_at_its_position(tmp_path, module, reader, dimension, name):
    readers = pytest.importorskip(f"vtkmodules.{module}", reason="needs python3-paraview")
    to_numpy = importlib.import_module("vtkmodules.util.numpy_support").vtk_to_numpy
    solve(problem(tmp_path, dimension), "-o", f"{name}.h5")
    source = getattr(readers, reader)()
    source.SetFileName(str(tmp_path / f"{name}.xdmf"))
    source.UpdateInformation()
    for t in TIMES:
        source.UpdateTimeStep(t + 1e-12)
        mesh = source.GetOutputDataObject(0)
        u = to_numpy(mesh.GetPointData().GetArray("u"))
        assert u.dtype == np.float64
        assert mesh.GetNumberOfCells() == np.prod([len(axis) - 1 for axis in AXES[:dimension]])
        wanted = linear(t, *to_numpy(mesh.GetPoints().GetData()).T)
        np.testing.assert_allclose(u, wanted, rtol=0, atol=1e-5)


@pytest.mark.parametrize("module, reader", READERS)
@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_vtk_draws_only_the_active_cells(tmp_path, module, reader, dimension):
    readers = pytest.importorskip(f"vtkmodules.{module}", reason="needs python3-paraview")
    to_numpy = importlib.import_module("vtkmodules.util.numpy_support").vtk_to_numpy
    surface = importlib.import_module("vtkmodules.vtkFiltersGeometry").vtkGeometryFilter()
    active = np.zeros([len(axis) - 1 for axis in AXES[:dimension]], bool)
    active[(slice(1, 3), slice(0, 2), slice(1, 2))[:dimension]] = True
    np.save(tmp_path / "mask.npy", active)
    solve(problem(tmp_path, dimension), "--set", 'space.active={ file = "mask.npy" }', "-o", "u.h5")
    source = getattr(readers, reader)()
    source.SetFileName(str(tmp_path / "u.xdmf"))
    source.UpdateInformation()
    source.UpdateTimeStep(0)
    surface.SetInputData(source.GetOutputDataObject(0))
    surface.Update()
    drawn = surface.GetOutput()
    assert drawn.GetNumberOfCells() == [2, 4, 16][dimension - 1]
    cells = drawn.GetLines() if dimension == 1 else drawn.GetPolys()
    corners = to_numpy(cells.GetConnectivityArray())
    assert np.isfinite(to_numpy(drawn.GetPointData().GetArray("u"))[corners]).all()


@pytest.mark.parametrize("version, added", [
    (1, []), (2, ["active", "curves/t", "curves/amount", "curves/centre"])])
def test_a_new_result_keeps_all_that_each_version_had(tmp_path, version, added):
    with h5py.File(Path(__file__).with_name(f"version{version}.h5")) as old:
        (tmp_path / "problem.toml").write_text(old.attrs["problem"], encoding="utf-8")
        solve(tmp_path / "problem.toml", "-o", "u.h5")
        with h5py.File(tmp_path / "u.h5") as new:
            assert set(old.attrs) <= set(new.attrs)
            for name in [*"utxy", *added]:
                np.testing.assert_allclose(new[name], old[name], rtol=0, atol=1e-5)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<f8", ">f8", "<f4", "<f2", "<i8", ">i2", "u1", "?", "text"])
def test_a_field_from_numpy_is_the_initial_value(tmp_path, kind, order):
    field = np.random.default_rng(1).uniform(0, 100, (5, 4, 3)).round(-1) * 0.7
    if kind == "text":
        name = "field.csv"
        points = np.meshgrid(*AXES, indexing="ij")
        columns = np.column_stack([a.ravel(order) for a in [field, *reversed(points)]])
        np.savetxt(tmp_path / name, columns, header="u z y x")
    else:
        name = "field.npy"
        field = field.astype(kind, order=order)
        np.save(tmp_path / name, field)
    solve(problem(tmp_path, 3), "--set", f'equation.initial={{ file = "{name}" }}',
          "--set", "boundary.all={ neumann = 0 }", "-o", "u.npy")
    assert np.array_equal(np.load(tmp_path / "u.npy")[0], field)


def test_one_result_that_does_not_fit_keeps_all_older_ones(tmp_path):
    path = problem(tmp_path, 3)
    older = [tmp_path / name for name in ("u.npy", "u.h5", "u.xdmf")]
    for file in older:
        file.write_text("older")
    message = solve(path, "-o", "u.npy", "-o", "u.h5", status=1,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000)))
    assert "cannot write u.h5: File too large" in message
    assert set(tmp_path.iterdir()) == {path, *older}
    assert [file.read_text() for file in older] == ["older"] * 3


def test_ctrl_c_while_writing_keeps_the_older_result(tmp_path):
    path = problem(tmp_path, 1)
    older = tmp_path / "u.csv"
    older.write_text("older")

    def is_writing():
        try:
            return any(file.stat().st_size for file in tmp_path.glob(".fracheat-*"))
        except FileNotFoundError:
            return False

    with subprocess.Popen([FRACHEAT, "solve", path, "--quiet", "-o", older,
                           "--set", "space.cells=8192", "--set", "time.steps=512"]) as process:
        while process.poll() is None and not is_writing():
            time.sleep(0.001)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert set(tmp_path.iterdir()) == {path, older}
    assert older.read_text() == "older"
