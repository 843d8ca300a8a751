"""Arrays and sparse matrices as data."""

import fracheat
import numpy as np
import pytest
import xarray
from conftest import BOX, LINE, dense_solve
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

FIELD = np.random.default_rng(0).integers(1, 99, (13, 10)).astype(float)


def misaligned(array):
    return np.frombuffer(b"." + array.tobytes(), offset=1).reshape(array.shape)


LAYOUTS = {
    "fortran": np.asfortranarray, "flat": np.ravel, "lists": np.ndarray.tolist,
    "reversed": lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    "strided": lambda a: np.repeat(a, 3, axis=1)[:, ::3], "misaligned": misaligned,
    "memoryview": memoryview, "masked": np.ma.masked_invalid,
    **{kind: lambda a, kind=kind: a.astype(kind)
       for kind in ("f2", "f4", ">f8", "longdouble", "i1", "u2", ">i4", "i8", "object")},
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("key", ["initial", "diffusivity", "reaction", "capacity", "source"])
def test_an_array_of_any_layout_gives_what_its_file_does(key, layout):
    np.save("field.npy", FIELD)
    from_file = {"space": {"file": "field.npy"}} if key == "source" else {"file": "field.npy"}
    keys = BOX | {"initial": 1}
    assert_array_equal(fracheat.solve(**keys | {key: LAYOUTS[layout](FIELD)}),
                       fracheat.solve(**keys | {key: from_file}))


def test_the_first_index_is_x_and_a_transposed_array_is_refused():
    assert_array_equal(fracheat.solve(**BOX, initial=FIELD, all={"neumann": 0})[0], FIELD)
    with pytest.raises(ValueError, match=r"shape \(10, 13\), but must have \(13, 10\)"):
        fracheat.solve(**BOX, initial=FIELD.T)


def test_axes_that_xarray_names_are_taken_by_name():
    field = FIELD[:10]
    named = xarray.DataArray(field.T, dims=("y", "x"))
    keys = BOX | {"cells": 9, "diffusivity": 100}
    expected = fracheat.solve(**keys, initial=field, velocity=[field, -field])
    assert_array_equal(fracheat.solve(**keys, initial=named, velocity=[named, -named]), expected)
    assert_array_equal(fracheat.History(0.5, named, end=1, steps=2).latest, field.T)


MASKED = np.ma.masked_equal([1, -999, 3], -999)


class Variable:
    """Gives a masked array, as a variable of a NetCDF file does."""

    def __array__(self, dtype=None, copy=None):
        return MASKED


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [MASKED, [MASKED], ([0, 0, 0], MASKED), [[MASKED]], list(MASKED),
                                    Variable(), [Variable()], MASKED.astype(object)])
def test_a_masked_value_is_nan_at_any_depth(values):
    assert_allclose(fracheat.mittag_leffler(1, values).ravel()[-3:], np.exp([1, np.nan, 3]))


@pytest.mark.parametrize("keys", [
    {"x_min": {"dirichlet": ([0, 0.5, 1], MASKED)}}, {"initial": list(MASKED)},
    {"source": [{"time": ([0, 0.5, 1], MASKED)}]}, {"initial": lambda x: [MASKED]},
    {"velocity": [MASKED]}, {"active": MASKED[:2]}])
def test_a_masked_value_is_never_used_as_data(keys):
    with pytest.raises(fracheat.InvalidInput, match="nan"):
        fracheat.solve(**LINE | {"cells": 2} | keys)


@pytest.mark.parametrize("join", [tuple, np.array])
def test_a_list_has_a_field_for_each_axis(join):
    fields = join([np.broadcast_to(3.0, (12, 9)), np.full((12, 9), 0.5)])
    assert_allclose(fracheat.solve(**BOX, source=1, velocity=fields, diffusivity=fields),
                    fracheat.solve(**BOX, source=1, velocity=(3, 0.5), diffusivity=(3, 0.5)),
                    atol=1e-9)


def test_a_short_array_is_a_field_where_it_fits_the_grid():
    u = fracheat.solve(order=1, x=(0, 1), cells=2, diffusivity=[1, 3], x_max={"dirichlet": 1},
                       end=50, times=[50])
    assert u[0, 1] == pytest.approx(0.75, abs=1e-4)


def test_a_boolean_array_shapes_the_domain():
    active = np.ones((12, 9), bool)
    active[6:, 5:] = False
    u = fracheat.solve(**BOX, active=active, source=1)
    assert_array_equal(u, fracheat.solve(**BOX, active="x < 0.5 || y < 1.1", source=1))
    assert_array_equal(u.active, active)
    assert np.isnan(u[-1, -1, -1])


@pytest.mark.parametrize("count", [5, 300])
def test_arrays_give_nodes_and_times(count):
    x, t = np.linspace(0, 1, count)**2, np.linspace(0, 2, count)**3
    u = fracheat.solve(order=0.5, x=x, nodes=t, times=t[1:], source=1, check_steps=False)
    assert_array_equal(u.x, x)
    assert_array_equal(u.t, t[1:])


@pytest.mark.parametrize("count", [3, 300])
@pytest.mark.parametrize("form", [tuple, np.array, np.column_stack,
                                  lambda pair: dict(zip(("times", "values"), pair))])
def test_a_series_is_interpolated(form, count):
    t = np.linspace(0, 1, count)
    u = fracheat.solve(**LINE, x_min={"dirichlet": form([t, np.sin(5 * t)])})
    assert_allclose(u[1:, 0], np.interp(u.t[1:], t, np.sin(5 * t)), atol=1e-14)


SIZE = 30
STIFFNESS = 9 * np.eye(SIZE) - 5 * np.eye(SIZE, k=-1) - 3 * np.eye(SIZE, k=1)
MASS = 4 * np.eye(SIZE) + np.eye(SIZE, k=-1) + np.eye(SIZE, k=1)
START, LOAD = np.random.default_rng(1).random((2, SIZE))
MATRICES = dict(order=0.5, end=1, steps=20, check_steps=False, initial=START, tolerance=1e-12)


def in_halves(dense):
    """Each entry twice, and the columns in falling order, with 64-bit indices."""
    rows = sparse.csr_array(dense[:, ::-1])
    columns = np.repeat(SIZE - 1 - rows.indices, 2).astype(np.int64)
    starts = 2 * rows.indptr.astype(np.int64)
    return sparse.csr_array((np.repeat(rows.data / 2, 2), columns, starts))


FORMATS = {f"{name}_{kind}": getattr(sparse, f"{name}_{kind}") for kind in ("matrix", "array")
           for name in ("csr", "csc", "coo", "bsr", "dia", "dok", "lil")}
FORMATS |= {"dense": np.array, "halves": in_halves,
            "integers": lambda dense: sparse.coo_array(dense.astype(np.int8))}


@pytest.mark.parametrize("form", FORMATS)
def test_matrices_of_any_format_give_what_a_dense_solve_does(form):
    u = fracheat.solve(**MATRICES, stiffness=FORMATS[form](STIFFNESS), mass=FORMATS[form](MASS),
                       source=[{"time": np.cos, "space": LOAD}])
    assert_allclose(u, dense_solve(0.5, u.t, STIFFNESS, MASS, START, lambda t: np.cos(t) * LOAD),
                    atol=1e-9)


@pytest.mark.parametrize("source, load", [
    (LOAD, lambda t: LOAD), (sparse.coo_matrix(LOAD).T, lambda t: LOAD),
    (lambda t: np.sin(t * LOAD), lambda t: np.sin(t * LOAD)), (np.exp, np.exp)])
def test_a_load_is_a_vector_or_a_function_of_time(source, load):
    u = fracheat.solve(**MATRICES, stiffness=sparse.csr_array(STIFFNESS), source=source)
    assert_allclose(u, dense_solve(0.5, u.t, STIFFNESS, np.eye(SIZE), START, load), atol=1e-9)


def test_the_callers_arrays_are_neither_changed_nor_needed_later():
    stiffness, initial = in_halves(STIFFNESS), START.copy()
    solver = fracheat.Solver(**MATRICES | {"initial": initial}, stiffness=stiffness)
    assert_array_equal(stiffness.indices, in_halves(STIFFNESS).indices)
    stiffness.data[:], initial[:] = 0, 0
    assert_array_equal(solver.solve(), fracheat.solve(**MATRICES, stiffness=STIFFNESS))


@pytest.mark.parametrize("keys, message", [
    ({"stiffness": sparse.eye(30, 31)}, "space.stiffness.*square"),
    ({"mass": sparse.eye(5)}, "space.mass"),
    ({"stiffness": sparse.eye(30) * 1j}, "real numbers"),
    ({"stiffness": sparse.eye(30) * np.nan}, "space.stiffness.*finite"),
    ({"stiffness": np.ones(30)}, "must be a matrix"),
    ({"stiffness": sparse.coo_array((2**31, 2**31))}, "more than"),
    ({"initial": np.ones((5, 6))}, r"must have \(30,\)"),
    ({"source": lambda x: x}, "may take some of t, u"),
])
def test_bad_matrices_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        fracheat.solve(**MATRICES | {"stiffness": STIFFNESS} | keys)
