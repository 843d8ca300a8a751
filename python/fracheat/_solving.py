"""solve, and the Solver that keeps its set-up."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from . import _core
from ._arrays import Array, Path, as_problem_file
from ._report import Report, warn_of
from ._result import Result
from ._running import T, run, thread_count
from ._settings import Settings, copied, dotted, with_files_named
from ._turns import Turns


class Progress(NamedTuple):
    """The state of a running solve."""

    #: An estimate of the share of the work that is done, from 0 to 1.
    fraction: float
    #: The cycles, steps or basis vectors so far.
    done: int
    #: The stopping rule's latest measure.
    estimate: float

    def __str__(self) -> str:
        return f"[{'#' * int(30 * self.fraction):.<30}] {self.fraction:4.0%}"


def describe(state: Sequence[float], is_last: bool) -> Progress:
    return Progress(1.0 if is_last else min(max(state[0], 0.0), 1.0), int(state[1]), state[2])


def set_up(file: Path | None, settings: Settings, threads: int, is_reused: bool,
           monitor: _core.Monitor) -> _core.Solver:
    settings.follow(monitor)
    path = as_problem_file(file)
    return _core.Solver(path, settings.entries, thread_count(threads), is_reused, monitor)


def as_changes(values: Mapping[str, object]) -> Settings:
    return Settings({key: with_files_named(key, value) for key, value in values.items()})


def as_result(solved: "_core._Solved") -> Result:
    values, coordinates, mask, curves, problem, json, summary = solved
    cells = [n - 1 for n in values.shape[1:]]
    active = np.frombuffer(mask, np.uint8).reshape(cells) != 0 if mask else None
    report = Report.from_json(json, summary)
    warn_of(report.notes, stacklevel=3)
    return Result(values, *coordinates, active=active, curves=curves, report=report,
                  problem=problem)


def solve(file: Path | None = None, /, *, threads: int = 0,
          progress: bool | Callable[[Progress], object] = False, **keys: object) -> Result:
    """Solves a problem that is given by keywords, by a problem file, or by both.

    Each keyword is a key of a problem file, and overrides the file's. None removes the file's.
    `threads` is the most threads to use; 0 means all cores. `progress=True` shows a bar on standard
    error. A function in its place gets a Progress ten times a second, and can raise to stop.

    Raises InvalidInput, which is a ValueError, or NotConverged or BlowUp. Warns with Note.

    >>> import fracheat, numpy as np
    >>> u = fracheat.solve(order=0.5, x=(0, 1), cells=50, end=2, times=[1, 2],
    ...                    source=lambda x, t: np.exp(-t) * x, x_max={"neumann": 0},
    ...                    observe={"mass": {"total": 1}})
    >>> u
    <fracheat.Result u[t: 2, x: 51], t from 1 to 2, x from 0 to 1, curves: mass>
    >>> print(f"{u.curves['mass'][-1]:.3f}")
    0.033
    """
    settings = Settings(dotted(keys))
    return as_result(run(
        lambda monitor: set_up(file, settings, threads, False, monitor).solve([], monitor),
        progress, describe))


class Solver:
    """A problem that is set up once, and can be solved many times with new data.

    It takes what `solve` does. Threads that share one take turns. It pickles if its keywords do,
    and is then set up again. So is one that a forked process inherits, unless `threads` is 1.

    >>> import fracheat, numpy as np
    >>> solver = fracheat.Solver(order=0.5, x=(0, np.pi), cells=64, end=1, steps=64)
    >>> for k in 1, 2:
    ...     u = solver.solve(initial=lambda x: np.sin(k * x))
    ...     print(f"{u.values[-1].max():.2f}")
    0.43
    0.14
    >>> solver.set_ups
    1
    """

    def __init__(self, file: Path | None = None, /, *, threads: int = 0,
                 progress: bool | Callable[[Progress], object] = False, **keys: object) -> None:
        self._settings = Settings(dotted(keys))
        self._arguments = (file, threads, copied(keys))
        self._progress = progress
        #: What the set_ methods have changed, by key.
        self._changes: dict[str, tuple[object, Settings]] = {}
        self._turns = Turns()
        #: The settings of the running or the latest call. This keeps their functions alive.
        self._in_use: list[Settings] = []
        self._threads = thread_count(threads)
        self._inherited_set_ups = 0
        self._solver = run(self._set_up, progress, describe)

    def solve(self, *, progress: bool | Callable[[Progress], object] | None = None,
              **keys: object) -> Result:
        """Solves, with these keys changed for this solve alone.

        A new `initial`, `exact`, source without u, or value on the boundary keeps the set-up. Any
        other key works too, and costs a set-up of its own.
        """
        values = dotted(keys)
        parts = [own for key, (_, own) in list(self._changes.items()) if key not in values]
        parts.append(as_changes(values))
        shown = self._progress if progress is None else progress
        return as_result(self._in_turn(
            lambda entries, monitor: self._solver.solve(entries, monitor), parts, shown))

    def set_initial(self, initial: object) -> None:
        """Changes the initial value for all solves to come."""
        self._change(dotted({"initial": initial}))

    def set_source(self, source: object) -> None:
        """Changes the source for all solves to come."""
        self._change(dotted({"source": source}))

    def set_boundary(self, boundary: Mapping[str, object]) -> None:
        """Changes some faces for all solves to come, as in `{"x_min": {"dirichlet": 2}}`."""
        self._change(dotted({"boundary": boundary}))

    @property
    def times(self) -> Array:
        """The times that a solve keeps."""
        return self._solver.times()

    @property
    def set_ups(self) -> int:
        """How often the problem has been set up. It stays 1 while only its data change."""
        return self._inherited_set_ups + self._solver.set_ups

    def _set_up(self, monitor: _core.Monitor) -> _core.Solver:
        return set_up(self._arguments[0], self._settings, self._threads, True, monitor)

    def _recover_from_fork(self, monitor: _core.Monitor) -> None:
        """The engine's set-up holds threads, which a forked process does not have."""
        if self._turns.is_cut_short or self._threads != thread_count(self._threads):
            self._solver, self._inherited_set_ups = self._set_up(monitor), self.set_ups
            self._threads, self._turns.is_cut_short = thread_count(self._threads), False

    def _change(self, values: Mapping[str, object]) -> None:
        parts = {key: as_changes({key: value}) for key, value in values.items()}
        changes = {key: (copied(values[key]), own) for key, own in parts.items()}
        self._in_turn(lambda entries, _: self._solver.check(entries), list(parts.values()), False)
        self._changes.update(changes)

    def _in_turn(self, call: Callable[["_core._Settings", _core.Monitor], T],
                 changes: list[Settings], progress: bool | Callable[[Progress], object]) -> T:
        def work(monitor: _core.Monitor) -> T:
            with self._turns.take():
                self._recover_from_fork(monitor)
                self._in_use = [self._settings, *changes]
                for settings in self._in_use:
                    settings.follow(monitor)
                return call([entry for own in changes for entry in own.entries], monitor)

        return run(work, progress, describe)

    def __getstate__(self) -> tuple[Any, ...]:
        return *self._arguments, {key: value for key, (value, _) in self._changes.items()}

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        file, threads, keys, changes = state
        Solver.__init__(self, file, threads=threads, **keys)
        self._change(changes)

    def __repr__(self) -> str:
        times = self.times
        return f"<fracheat.Solver for {len(times)} times from {times[0]:g} to {times[-1]:g}>"
