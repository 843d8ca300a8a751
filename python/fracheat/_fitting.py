"""fit, and what it finds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from . import _core, _pictures
from ._arrays import Array, Path, as_path, as_problem_file
from ._report import Report, warn_of
from ._result import columns_of
from ._running import run, thread_count
from ._settings import Settings, dotted


class FitProgress(NamedTuple):
    """The state of a running fit."""

    iterations: int
    solves: int
    #: The root mean square of the weighted residuals at the best point so far.
    rms_residual: float

    def __str__(self) -> str:
        return (f"iteration {self.iterations}, {self.solves} solves, "
                f"residual {self.rms_residual:.4g}")


@dataclass(frozen=True)
class Parameter:
    """A fitted parameter. It has a standard error and an interval only if it is "determined"."""

    value: float
    standard_error: float | None
    #: The 95% confidence interval, cut at the bounds.
    interval: tuple[float, float] | None
    #: "determined", "on_lower_bound", "on_upper_bound", "no_effect", "in_combination" or "unknown".
    state: str
    correlations: Mapping[str, float | None]


@dataclass(eq=False, repr=False)
class Fit:
    """What a fit has found. It prints as the command's summary."""

    parameters: dict[str, Parameter]
    #: The times of the data under "t", and each curve as NAME for the model and NAME_data, which is
    #: NaN where there is no datum.
    curves: dict[str, Array]
    converged: bool
    #: The root mean square of model minus data.
    rmse: float
    solves: int
    #: All members of the command's `--json`.
    report: Report

    @property
    def values(self) -> dict[str, float]:
        """The best values, as `solve` takes them for `parameters`."""
        return {name: parameter.value for name, parameter in self.parameters.items()}

    def plot(self, *, curves: str | Sequence[str] = (), log_values: bool = False,
             after: float | None = None, log_time: bool = False, title: str = "",
             labels: Mapping[str, str] | None = None) -> Any:
        """Draws the model through the data, with the options of `Result.plot`."""
        names = [curves] if isinstance(curves, str) else list(curves)
        return _pictures.draw_curves(self.curves, names, True, log_values=log_values, after=after,
                                     log_time=log_time, title=title, labels=labels or {})

    def save(self, path: Path) -> None:
        """Writes the curves as CSV, as the command's `--curves` does."""
        _core.save_curves(as_path("the result", path), columns_of(self.curves))

    def __repr__(self) -> str:
        return repr(self.report)


def fit(file: Path | None = None, /, *, threads: int = 0,
        progress: bool | Callable[[FitProgress], object] = False, **keys: object) -> Fit:
    """Fits parameters of a problem to measured curves, by least squares.

    It takes what `solve` does, and the keys of [fit]. `parameters` holds the first guesses, `vary`
    the bounds, and `data` a pair (times, values) or a file for some curves of `observe`. A search
    that does not converge warns, and returns its best values with `converged` False.

    >>> import fracheat, numpy as np
    >>> t = np.linspace(0.1, 2, 20)
    >>> measured = fracheat.mittag_leffler(0.7, -3 * t**0.7)
    >>> found = fracheat.fit(order="alpha", reaction="k", initial=1, end=2,
    ...                      parameters={"alpha": 0.5, "k": 1}, observe={"level": {"mean": 1}},
    ...                      vary={"alpha": (0.1, 1), "k": (0, np.inf)},
    ...                      data={"level": (t, measured)})
    >>> {name: round(value, 2) for name, value in found.values.items()}
    {'alpha': 0.7, 'k': 3.0}
    """
    path = as_problem_file(file)
    settings = Settings(dotted(keys, "fit"))

    def work(monitor: _core.Monitor) -> tuple[dict[str, Array], str, str]:
        settings.follow(monitor)
        return _core.fit(path, settings.entries, thread_count(threads), monitor)

    curves, json, summary = run(
        work, progress, lambda state, _: FitProgress(int(state[0]), int(state[1]), state[2]))
    report = Report.from_json(json, summary)
    failures = [] if report.converged else [f"the fit has not converged: {report.failure}"]
    warn_of([*report.notes, *failures], stacklevel=2)
    parameters = {name: Parameter(own.value, own.standard_error,
                                  own.interval and (own.interval[0], own.interval[1]), own.state,
                                  own.correlations)
                  for name, own in report.parameters.items()}
    return Fit(parameters, curves, report.converged, report.rmse, report.solves, report)
