"""fracheat-plot: what it draws, and what it refuses."""

import importlib
import os
import runpy
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import linear
from matplotlib.image import imread
from scipy.signal import convolve

PLOT = Path(os.environ["FRACHEAT"]).with_name("fracheat-plot")
runpy.run_path(str(PLOT))  # which puts its modules on the path
command = importlib.import_module("fracheat_plot.command")


def result(path, *coordinates, version=2):
    with h5py.File(path, "w") as file:
        file.attrs["format_version"] = version
        for name, nodes in zip("txyz", coordinates):
            file[name] = np.asarray(nodes, float)
        file["u"] = linear(*np.meshgrid(*coordinates, indexing="ij"))
    return path


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    """Runs the program in this process; gives its status and its message."""
    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["fracheat-plot", *map(str, arguments)])
        return command.main(), capsys.readouterr().err
    monkeypatch.chdir(tmp_path)
    return call


@pytest.fixture
def panels(monkeypatch):
    """The axes of the picture of a result."""
    def draw(path, *arguments):
        monkeypatch.setattr(sys, "argv", ["fracheat-plot", str(path), "-o", "a.png", *arguments])
        return command.draw(command.parse_arguments()).axes
    return draw


def labels(axes):
    return axes.get_title(), axes.get_xlabel(), axes.get_ylabel()


def colours(axes):
    return np.ravel(axes.collections[0].get_array())


def stored(version):
    return Path(__file__).with_name(f"version{version}.h5")


def test_the_command_draws_a_result_of_version_1(tmp_path):
    subprocess.run([PLOT, stored(1), "-o", tmp_path / "u.png"], check=True)
    assert len(np.unique(imread(tmp_path / "u.png").reshape(-1, 4), axis=0)) > 20


def test_1d_has_profiles_and_a_map_on_the_true_nodes(tmp_path, panels):
    x = np.array([0, 1, 4])
    profiles, space_time, _ = panels(result(tmp_path / "u.h5", [0, 0.1, 1], x), "--times", "0.12")
    assert (labels(profiles), labels(space_time)) == (("", "x", "u"), ("", "x", "t"))
    (line,) = profiles.lines
    assert line.get_label() == "t = 0.1"
    np.testing.assert_allclose(line.get_xydata().T, [x, linear(0.1, x)])
    corners = space_time.collections[0].get_coordinates()
    np.testing.assert_allclose(corners[0, :, 0], [0, 0.5, 2.5, 4])
    np.testing.assert_allclose(corners[:, 0, 1], [0, 0.05, 0.55, 1])


def test_a_long_result_is_thinned_with_both_ends(tmp_path, panels):
    values = colours(panels(result(tmp_path / "u.h5", np.arange(5000), [0, 1, 2]))[1])
    assert (len(values), values.min(), values.max()) == (800 * 3, 0, linear(4999, 2))


def test_2d_has_x_across_and_y_up(tmp_path, panels):
    snapshot, _ = panels(result(tmp_path / "u.h5", [2], [0, 1, 2], [0, 1]))
    assert labels(snapshot) == ("t = 2", "x", "y")
    assert list(colours(snapshot) - 2000) == [0, 1, 2, 10, 11, 12]


def test_3d_is_cut_in_the_middle_or_where_asked(tmp_path, panels):
    path = result(tmp_path / "u.h5", [0], [0, 1, 2], [0, 2, 4], [0, 3, 6])
    assert [labels(axes) for axes in panels(path)[:3]] == [
        ("t = 0, x = 1", "y", "z"), ("t = 0, y = 2", "x", "z"), ("t = 0, z = 3", "x", "y")]
    cut, _ = panels(path, "--slice", "y=3.9")
    assert list(colours(cut)[:4]) == [40, 41, 42, 340]


def test_a_result_without_a_grid_is_drawn_against_the_index(tmp_path, panels):
    with h5py.File(result(tmp_path / "u.h5", [0, 1], [0, 1, 2]), "a") as file:
        del file["x"]
    assert labels(panels(tmp_path / "u.h5")[0]) == ("", "unknown i", "u")


def masked(path, active):
    """A result at t = 0 and 1 on cells of width 1, with NaN outside the active ones."""
    result(path, [0, 1], *(np.arange(n + 1) for n in np.shape(active)))
    with h5py.File(path, "a") as file:
        file["active"] = np.uint8(active)
        touched = convolve(active, np.ones([2] * np.ndim(active)), method="direct")
        file["u"] = np.where(touched, file.pop("u"), np.nan)
    return path


def shown(axes):
    """Which tiles have a colour, as [across, up]."""
    mesh = axes.collections[0]
    rows = len(mesh.get_coordinates()) - 1
    return ~np.ma.getmaskarray(mesh.get_array()).reshape(rows, -1).T


def test_a_mask_in_1d_leaves_gaps_even_of_one_cell(tmp_path, panels):
    profiles, space_time, _ = panels(masked(tmp_path / "u.h5", [1, 0, 1, 0, 0]))
    x, u = profiles.lines[0].get_xydata().T
    assert list(x[:-1][np.isfinite(np.diff(u))]) == [0, 2]
    assert list(shown(space_time)[:, 0]) == list(np.repeat([1, 0, 1, 0, 0], 2))


def test_a_mask_in_2d_is_drawn_up_to_its_walls(tmp_path, panels):
    active = [[1, 1], [0, 1], [0, 0]]
    snapshot, _ = panels(masked(tmp_path / "u.h5", active), "--times", "0")
    assert np.array_equal(shown(snapshot), np.kron(active, np.ones((2, 2))))
    assert list(snapshot.collections[0].get_coordinates()[0, :, 0]) == list(np.arange(7) / 2)
    assert list(colours(snapshot)[-6:-2]) == [20, 21, 21, 22]
    assert snapshot.collections[0].get_clim() == (0, 22)


def test_a_slice_of_a_mask_may_lie_on_a_wall_or_outside(tmp_path, panels, run):
    active = np.zeros((2, 3, 2))
    active[1, 0, :] = 1
    path = masked(tmp_path / "u.h5", active)
    on_wall = shown(panels(path, "--slice", "y=1")[0])
    assert np.array_equal(on_wall, np.kron(active[:, 0], np.ones((2, 2))))
    assert not shown(panels(path, "--slice", "y=2")[0]).any()
    assert run(path, "-o", "u.png", "--slice", "y=2", "--own-scales") == (0, "")


def test_nan_inside_a_mask_is_an_error(run):
    with h5py.File(masked("u.h5", [[1, 0], [0, 0]]), "a") as file:
        file["u"][1, 0, 0] = np.nan
    assert "not finite" in run("u.h5", "-o", "u.png")[1]


def test_a_result_without_space_is_a_curve(tmp_path, panels):
    with h5py.File(tmp_path / "u.h5", "w") as file:
        file.attrs["format_version"] = 1
        file["t"], file["u"] = [0, 0.1, 1], [5.0, 3, 2]
    (curve,) = panels(tmp_path / "u.h5")
    assert labels(curve) == ("", "t", "u")
    assert curve.lines[0].get_xydata().tolist() == [[0, 5], [0.1, 3], [1, 2]]
    (curve,) = panels(tmp_path / "u.h5", "--log-time")
    assert curve.get_xscale() == "log" and list(curve.lines[0].get_ydata()) == [3, 2]


def test_text_with_dollars_is_not_mathematics(tmp_path, run):
    path = result(tmp_path / r"$\bad{$.h5", [0, 1, 10], [0, 1, 2])
    options = [rf"--label={name}=$\bad$" for name in "txu"]
    assert run(path, "-o", "u.svg", "--log-time", *options) == (0, "")
    assert r"$\bad{$.h5" in (tmp_path / "u.svg").read_text()


@pytest.mark.parametrize("arguments, status, message", [
    (["none.h5"], 2, "none.h5: No such file"),
    (["old.png"], 2, "old.png: is not an HDF5 file"),
    (["empty.h5"], 2, "is not a result of fracheat"),
    (["newer.h5"], 2, "has format version 3"),
    (["newer.h5", "--curves"], 2, "has format version 3"),
    (["u.h5", "--curves"], 2, "has no curves; solve a problem with a table [observe]"),
    (["u.h5", "--label", "v=speed"], 2, "--label names v"),
    (["u.h5", "--times", "5"], 2, "t is 5, but must be from 0 to 1"),
    (["u.h5", "--slice", "x=1"], 2, "--slice needs a result in 3D"),
    (["u.h5", "-o", "none/u.png"], 1, "cannot write none/u.png: No such file"),
])
def test_a_failure_names_its_cause_and_keeps_the_older_picture(tmp_path, run, arguments, status,
                                                               message):
    result(tmp_path / "u.h5", [0, 1], [0, 1, 2])
    result(tmp_path / "newer.h5", [0, 1], [0, 1, 2], version=3)
    h5py.File(tmp_path / "empty.h5", "w").close()
    (tmp_path / "old.png").write_text("older")
    found_status, found_message = run("-o", "old.png", *arguments)
    assert found_status == status and message in found_message
    assert (tmp_path / "old.png").read_text() == "older"


def test_times_may_repeat_but_not_fall(run):
    assert run(result("equal.h5", [1, 1, 1, 2], [0, 1]), "-o", "a.png", "--log-time") == (0, "")
    assert "t must be" in run(result("falling.h5", [1, 3, 2], [0, 1]), "-o", "a.png")[1]


def test_a_result_of_version_2_has_a_mask_and_curves(panels):
    assert shown(panels(stored(2))[0]).mean() == 0.75
    assert [axes.get_ylabel() for axes in panels(stored(2), "--curves")] == ["amount", "centre"]
    (axes,) = panels(stored(2), "--curves", "centre", "--label", "centre=Mitte")
    assert labels(axes) == ("", "t", "Mitte")
    with h5py.File(stored(2)) as file:
        assert np.array_equal(axes.lines[0].get_data(), [file["curves/t"], file["curves/centre"]])


def table(folder, text):
    (folder / "c.csv").write_text(text)
    return folder / "c.csv"


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


def test_curves_of_different_sizes_get_panels_of_their_own(tmp_path, panels):
    small, large = panels(table(tmp_path, "t,a,b,c\n0,0,0,0\n1,1,100,-2\n"))
    assert (legend(small), large.get_ylabel()) == (["a", "c"], "b")


def test_the_data_of_a_fit_are_dots_beside_the_line(tmp_path, panels):
    (axes,) = panels(table(tmp_path, "t,a,a_data\n0,1,\n1,,2.5\n2,3,3.5\n"))
    line, dots = axes.lines
    assert line.get_xydata().tolist() == [[0, 1], [2, 3]]
    assert dots.get_xydata().tolist() == [[1, 2.5], [2, 3.5]]
    assert (dots.get_linestyle(), dots.get_color()) == ("None", line.get_color())
    assert legend(axes) == ["model", "data"]


def test_logarithmic_axes_leave_out_what_is_not_positive(tmp_path, panels):
    path = table(tmp_path, "t,a\n0,5\n1,1e-200\n2,-1\n3,1\n")
    (axes,) = panels(path, "--log-time", "--log-values")
    assert (axes.get_xscale(), axes.get_yscale(), axes.get_ylim()[0]) == ("log", "log", 1e-9)
    np.testing.assert_array_equal(axes.lines[0].get_data(), [[1, 2, 3], [1e-200, np.nan, 1]])
    assert list(panels(path, "--after", "2")[0].lines[0].get_xdata()) == [2, 3]


def test_the_names_of_curves_stay_text(tmp_path, run):
    path = table(tmp_path, "t,$\\bad{$,_b,$\\worse{$\n0,1,1,50\n1,2,2,50\n")
    assert run(path, "-o", "c.svg") == (0, "")
    assert all(name in Path("c.svg").read_text() for name in (r"$\bad{$", "- _b", r"$\worse{$"))


@pytest.mark.parametrize("text, arguments, message", [
    ("", [], "needs the header"),
    ("t,a\n", [], "has no curves"),
    ("t,a\n0,1\n1\n", [], "line 3 has 1 cells"),
    ("t,a\n0,1\n1,one\n", [], "line 3: "),
    ("t,a\n1,1\n0,1\n", [], "t must be finite and increasing"),
    ("t,x,u\n0,0,1\n0,1,1\n", [], "holds a field"),
    ("t,a\n0,1\n", ["--curves", "b"], "has no curve b; it has a"),
    ("t,a\n0,1\n", ["--log-time"], "--log-time leaves nothing of a"),
    ("t,a\n0,0\n1,-1\n", ["--log-values"], "--log-values leaves nothing of a"),
    ("t,a\n0,1\n", ["--after", "2"], "a has no values from t = 2 on"),
])
def test_curves_that_cannot_be_drawn_are_refused(tmp_path, run, text, arguments, message):
    status, found = run(table(tmp_path, text), "-o", "c.png", *arguments)
    assert status == 2 and message in found
