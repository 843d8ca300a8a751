"""A Result: its memory, its files and its pictures."""

import ctypes
import gc
import pickle
import subprocess
import sys
from pathlib import Path

import fracheat
import h5py
import numpy as np
import pytest
from conftest import BOX, EXAMPLES, LINE, command, finish, script
from matplotlib import pyplot
from matplotlib.image import imread
from numpy.testing import assert_array_equal

PROBLEMS = {
    "no space": dict(LINE, x=None, cells=None, reaction=1),
    "line": dict(LINE, observe={"z": {"mean": 1}, "a": {"flux": "x_min"}}),
    "masked": dict(BOX, active="x < 0.5 || y < 1"),
    "cube": dict(BOX, z=(0, 1), cells=(4, 5, 6)),
    "matrices": dict(LINE, x=None, cells=None, stiffness=EXAMPLES / "l-shape-stiffness.mtx"),
}


@pytest.fixture(params=PROBLEMS)
def u(request):
    yield fracheat.solve(**PROBLEMS[request.param], source=1)
    pyplot.close("all")


def assert_same(a, b):
    assert a.problem == b.problem and a.coordinates.keys() == b.coordinates.keys()
    assert a.curves.keys() == b.curves.keys()
    for name in "values", "t", "x", "y", "z", "active":
        assert_array_equal(getattr(a, name), getattr(b, name), strict=True)
    for name in a.curves:
        assert_array_equal(a.curves[name], b.curves[name])


def test_the_values_are_not_copied(u):
    assert np.asarray(u) is u.values and not u.values.flags.owndata
    assert u.values.flags.c_contiguous and u.values.flags.writeable
    assert not np.shares_memory(np.array(u), u.values)
    assert np.shares_memory(u.to_xarray().values, u.values)


def test_a_solve_needs_the_memory_of_one_result_and_gives_it_back():
    out, err = finish(script("""
import re
def megabytes(name):
    return int(re.search(name + r":\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1e3
before = megabytes("VmRSS")
for _ in range(3):
    u = fracheat.solve(**LINE | dict(cells=20_000, steps=1500, source=1))
    size = np.asarray(u).nbytes / 1e6
    del u
print((megabytes("VmHWM") - before) / size)"""))
    assert 0.9 < float(out or "nan") < 1.5, err


def test_a_view_keeps_its_memory_alive():
    solver = fracheat.Solver(**LINE | {"cells": 50_000}, source=1)
    view = solver.solve().values[3:, ::2]
    expected = view.copy()
    others = [solver.solve(source=k) for k in range(3)]
    del solver, others
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)
    fracheat.solve(**LINE | {"cells": 50_000}, source=-1)
    assert_array_equal(view, expected)


def test_a_result_pickles(u):
    copy = pickle.loads(pickle.dumps(u))
    assert_same(copy, u)
    assert copy.report == u.report and repr(copy.report) == repr(u.report)


@pytest.mark.parametrize("suffix", ["h5", "npy", "csv"])
def test_save_writes_the_bytes_that_the_command_does(u, suffix):
    Path("problem.toml").write_text(u.problem)
    Path("command").mkdir()
    command("solve", "problem.toml", "-o", f"command/u.{suffix}")
    u.save(Path(f"u.{suffix}"))
    for path in Path("command").iterdir():
        assert Path(path.name).read_bytes() == path.read_bytes()


def test_load_gives_what_was_saved(u):
    u.save("u.h5")
    assert_same(fracheat.load("u.h5"), u)


@pytest.mark.parametrize("version", [1, 2])
def test_load_reads_every_released_format(version):
    path = Path(__file__).parents[1] / "cli" / f"version{version}.h5"
    with h5py.File(path) as file:
        assert_array_equal(fracheat.load(path), file["u"])


def test_bad_files_are_refused():
    u = fracheat.solve(**LINE)
    with pytest.raises(ValueError, match="must end in .npy, .h5 or .csv"):
        u.save("u.txt")
    with pytest.raises(OSError, match="cannot write absent/u.h5"):
        u.save("absent/u.h5")
    with pytest.raises(ValueError, match="absent.h5: No such file"):
        fracheat.load("absent.h5")
    with pytest.raises(ValueError, match="is not an HDF5 file"):
        fracheat.load(__file__)
    for spoil, message in [(lambda file: file.attrs.create("format_version", 3), "newer"),
                           (lambda file: file.attrs.pop("format_version"), "lacks format_version"),
                           (lambda file: file.pop("u"), "lacks u"),
                           (lambda file: file.move("x", "y") or file.copy("t", "x"), "shape")]:
        u.save("u.h5")
        with h5py.File("u.h5", "r+") as file:
            spoil(file)
        with pytest.raises(ValueError, match=message):
            fracheat.load("u.h5")


def test_xarray_has_the_coordinates():
    u = fracheat.solve(**BOX, source="x")
    array = u.to_xarray()
    assert array.dims == ("t", "x", "y")
    assert array.sel(t=1, x=0.25, y=u.y[4]) == u[-1, 3, 4]


def test_the_repr_names_the_shape_and_the_report_reads_as_the_commands():
    u = fracheat.solve(**PROBLEMS["matrices"])
    assert repr(u) == f"<fracheat.Result u[t: 25, i: {u.shape[1]}], t from 0 to 1>"
    Path("problem.toml").write_text(u.problem)
    assert repr(u.report).splitlines()[0] == command("solve", "problem.toml").splitlines()[0]


def test_plot_draws_the_pixels_that_the_installed_command_does(u):
    u.save("u.h5")
    words, options = (["--curves", "z"], {"curves": "z"}) if u.curves else ([], {})
    subprocess.run([Path(sys.executable).with_name("fracheat-plot"), "u.h5", "-o", "command.png",
                    "--label", "u=heat", *words], check=True)
    figure = u.plot(title="u.h5", labels={"u": "heat"}, **options)
    assert figure is pyplot.gcf()
    figure.savefig("own.png")
    assert_array_equal(imread("own.png"), imread("command.png"))


@pytest.mark.parametrize("options, message", [
    ({"times": [7]}, "t is 7"), ({"slices": {"x": 0.5}}, "^slices needs a result in 3D"),
    ({"labels": {"q": ""}}, "^labels names q"), ({"curves": True}, "has no curves"),
    ({"log_values": True}, "need curves")])
def test_a_bad_picture_is_refused_and_leaves_no_figure(options, message):
    with pytest.raises(fracheat.InvalidInput, match=message):
        fracheat.solve(**LINE).plot(**options)
    assert not pyplot.get_fignums()
