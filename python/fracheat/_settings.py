"""Turns keywords into the entries of a problem file. Which keys exist, and what they mean, is left
to the reader that the command uses."""

import contextvars
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._arrays import Array, as_array, if_numeric, refusal
from ._core import Entry
from ._functions import Function
from .errors import InvalidInput

#: An array of up to this length may also mean a list, such as one of orders or of cells.
LONGEST_LIST = 256
#: An array of no more rows than this may also mean one field for each axis, or (times, values).
MOST_ROWS = 3
DEEPEST_NESTING = 16
#: The last parts of the keys whose text is the name of a file, and not a formula.
KEYS_OF_FILES = ("stiffness", "mass", "nodes")


def dotted(keywords: Mapping[str, object], preferred: str = "solver") -> dict[str, object]:
    """Each value under its whole key, such as time.steps. A table such as `boundary={...}` sets
    each of its members, and leaves the others as a file has them."""
    values: dict[str, object] = {}
    for name, value in keywords.items():
        key = _core.full_key(name, preferred)
        members = {key: value}
        if "." not in key and isinstance(value, Mapping):
            members = {f"{key}.{member}": value[member] for member in value}
        for twice in values.keys() & members.keys():
            raise InvalidInput(f"{twice} is given twice")
        values |= members
    return values


def copied(value: Any) -> Any:
    """A value that Settings has accepted, safe from the caller's later changes. Only functions are
    shared."""
    if isinstance(value, (bool, np.bool_, str, os.PathLike)) or value is None:
        return value
    if hasattr(value, "tocsr"):
        return value.copy()
    if isinstance(value, Mapping):
        return {name: copied(member) for name, member in value.items()}
    if callable(value):
        return value
    array = if_numeric(value, sorts_axes=True)
    return [copied(member) for member in value] if array is None else array.copy()


def with_files_named(key: str, value: Any, depth: int = 0) -> Any:
    """The value with each file written as `{"file": name}`. That is the form by which the engine
    sees that a change needs the files read again."""
    if isinstance(value, (str, os.PathLike)):
        parts = key.lower().split(".")
        is_file = parts[0] in ("space", "time") and parts[-1] in KEYS_OF_FILES
        return {"file": value} if is_file else value
    if depth > DEEPEST_NESTING or hasattr(value, "tocsr"):
        return value
    if isinstance(value, Mapping):
        return {"file" if str(name).lower() == "file" else name:
                with_files_named(f"{key}.{name}", member, depth + 1)
                for name, member in value.items()}
    if isinstance(value, (list, tuple)) and any(isinstance(member, Mapping) for member in value):
        return [with_files_named(key, member, depth + 1) for member in value]
    return value


class Settings:
    """Copies of the values, for the engine. The engine does not own the functions among them, so
    this object must stay alive while the engine may call one."""

    def __init__(self, values: Mapping[str, object]) -> None:
        self.functions: list[Function] = []
        self.entries = [(key, None if value is None else self._entry(key, value))
                        for key, value in values.items()]

    def follow(self, monitor: _core.Monitor) -> None:
        """From now on, the functions run in the present context, and are not called once this
        monitor has been cancelled."""
        for function in self.functions:
            function.monitor, function.context = monitor, contextvars.copy_context()

    def _entry(self, key: str, value: Any, depth: int = 0) -> Entry:
        if depth > DEEPEST_NESTING:
            raise InvalidInput(f"{key} is nested more than {DEEPEST_NESTING} deep")
        if isinstance(value, (bool, np.bool_)):
            return Entry.flag(bool(value))
        if isinstance(value, (str, os.PathLike)):
            return Entry.text(os.fsencode(value))
        if hasattr(value, "tocsr"):  # Before Mapping, since scipy's dok_matrix is a dict too.
            return sparse_entry(key, value)
        if isinstance(value, Mapping):
            given = {str(name): member for name, member in value.items() if member is not None}
            return Entry.table(list(given), [self._entry(f"{key}.{name}", member, depth + 1)
                                             for name, member in given.items()])
        if callable(value):
            self.functions.append(Function(value))
            return Entry.function(self.functions[-1])
        array = if_numeric(value, sorts_axes=True)
        if array is not None:
            return array_entry(array)
        if isinstance(value, (list, tuple)):
            return Entry.list([self._entry(f"{key}[{i}]", member, depth + 1)
                               for i, member in enumerate(value)], None)
        raise refusal(key, value, "a number, a text, an array of real numbers, a sparse matrix, "
                                  "a function, or a list or dict of those")


def array_entry(array: Array) -> Entry:
    if array.ndim == 0:
        return Entry.number(float(array))
    whole = Entry.array(array)
    if len(array) > (LONGEST_LIST if array.ndim == 1 else MOST_ROWS):
        return whole
    return Entry.list([array_entry(row) for row in array], whole)


def sparse_entry(key: str, matrix: Any) -> Entry:
    if len(matrix.shape) != 2 or min(matrix.shape) == 1:
        return array_entry(as_array(key, matrix.toarray()))
    if max(*matrix.shape, matrix.nnz) > np.iinfo(np.intc).max:
        raise InvalidInput(f"{key} has more than 2^31 - 1 rows, columns or entries")
    if matrix.dtype.kind not in "biuf":
        raise InvalidInput(f"{key} holds {matrix.dtype}, but must hold real numbers")
    # sum_duplicates works in place, so it gets a copy. That is in float64, since sums of repeated
    # entries could overflow a narrower type.
    rows = matrix.astype(np.float64, copy=True).tocsr()
    rows.sum_duplicates()
    return Entry.matrix(rows.shape[0], rows.shape[1], rows.indptr.astype(np.intc),
                        rows.indices.astype(np.intc), as_array(key, rows.data))
