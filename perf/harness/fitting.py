"""fracheat fit: its speed, and how often its intervals hold the truth."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .lab import Lab, Run, fastest
from .problems import Problem, as_toml
from .tables import Row, Table, verdict

Array = NDArray[Any]


def invert(transform: Callable[[Array], Array], times: Array) -> Array:
    """By the trapezoid rule on Weideman and Trefethen's parabola; 0 before t = 0."""
    angles = (np.arange(16) + 0.5) * np.pi / 16
    nodes = 32 * (0.1309 - 0.1194 * angles**2 + 0.25j * angles)
    slopes = 32 * (-0.2388 * angles + 0.25j)
    safe = np.where(times > 0, times, 1)
    total = sum(np.exp(z) * slope * transform(z / safe) for z, slope in zip(nodes, slopes))
    return np.where(times > 0, np.imag(total) / safe / 16, 0)


@dataclass
class Case:
    problem: Problem
    truth: dict[str, float]
    times: Array
    exact: Array
    noise: float

    def fit(self, lab: Lab, seed: int, threads: int) -> Run:
        """The seed also decides which guesses are half the truth, and which twice it."""
        data = self.exact + np.random.default_rng(seed).normal(0, self.noise, len(self.times))
        np.savetxt(lab.scratch / "data.csv", np.column_stack([self.times, data]), delimiter=",")
        keys: Problem = {"fit.data.curve.file": "data.csv"}
        for place, (name, value) in enumerate(self.truth.items()):
            high = 1 if name == "alpha" else 1e6
            keys[f"parameters.{name}"] = min(value * (2 if seed >> place & 1 else 0.5), high)
            keys[f"fit.vary.{name}"] = [0.05 if name == "alpha" else 0, high]
        path = lab.scratch / "fit.toml"
        path.write_text(as_toml(self.problem | keys))
        text, peak, wall = lab.execute(
            [lab.command, "fit", path, "--json", "--threads", str(threads)], threads)
        return Run(wall, None, threads, peak, wall, json.loads(text))

    def scores(self, run: Run) -> list[float]:
        """How many standard errors each value lies from the truth."""
        found = run.report["parameters"]
        return [(found[name]["value"] - value) / found[name]["standard_error"]
                for name, value in self.truth.items()]


def column(cells: int) -> Case:
    """The outlet of a column after a pulse at its inlet."""
    alpha, v, dispersion = 0.7, 1, 0.05

    def step(s: Array) -> Any:
        root = np.sqrt(v**2 + 4 * dispersion * s**alpha)
        up, down = (v + root) / (2 * dispersion), (v - root) / (2 * dispersion)
        return np.exp(down) * (up - down) / (up - down * np.exp(down - up)) / s

    times = np.linspace(0.04, 4, 100)
    problem = {"equation.order": "alpha", "equation.velocity": "v", "equation.diffusivity": "D",
               "space.x": [0, 1], "space.cells": cells, "boundary.x_min.dirichlet": "t < 0.5",
               "boundary.x_max.neumann": 0, "time.end": 4, "observe.curve.point": [1]}
    return Case(problem, {"alpha": alpha, "v": v, "D": dispersion}, times,
                invert(step, times) - invert(step, times - 0.5), 0.005)


def recovery(cells: int) -> Case:
    """The mean under a Gaussian beam, after it has bleached the middle of a closed square."""
    alpha, diffusivity, side = 0.6, 0.25, 10
    beam = "exp(-2 * ((x - 5)^2 + (y - 5)^2))"
    waves = 2 * np.pi / side * np.arange(-30, 31)
    squares = np.add.outer(waves**2, waves**2).ravel()
    shares = np.exp(-squares / 4) * np.pi / 2 / side**2

    def bleached(s: Array) -> Any:
        return s**(alpha - 1) * (shares / np.add.outer(s**alpha, diffusivity * squares)).sum(1)

    times = np.linspace(0.3, 30, 100)
    problem = {"equation.order": "alpha", "equation.diffusivity": "D",
               "equation.initial": f"1 - 0.9 * {beam}", "space.x": [0, side], "space.y": [0, side],
               "space.cells": cells, "boundary.all.neumann": 0, "time.end": 30,
               "observe.curve.mean": beam}
    return Case(problem, {"alpha": alpha, "D": diffusivity}, times,
                1 - 0.9 * invert(bleached, times), 0.003)


def speed(lab: Lab, name: str, case: Case, target: float) -> Row:
    runs = lab.race({name: lambda threads: case.fit(lab, 1, threads)})[name]
    best = fastest(runs)
    return verdict("seconds", name, best.seconds, most=target) | {
        **{f"seconds on {count}": run.seconds for count, run in runs.items()},
        "iterations": best.report["iterations"], "solves": best.report["solves"],
        "steps": best.report["steps"], "peak MB": best.peak_bytes / 1e6,
        "standard errors off": max(abs(score) for score in case.scores(best))}


def fit_coverage(lab: Lab) -> Iterator[Table]:
    case, seeds = column(200), 2 if lab.quick else 200
    runs = [case.fit(lab, seed, max(lab.threads)) for seed in range(seeds)]
    scores = np.array([case.scores(run) for run in runs])
    table = Table("How often the 95% intervals hold the truth",
                  f"The column, with {seeds} seeds of noise and every mix of guesses that are half "
                  "or twice the truth. A score is the error of a value over its standard error. "
                  f"The fits took {max(run.report['solves'] for run in runs)} solves at most.")
    for (name, truth), own in zip(case.truth.items(), scores.T):
        intervals = [run.report["parameters"][name]["interval"] for run in runs]
        share = float(np.mean([low <= truth <= high for low, high in intervals]))
        table.rows.append({"parameter": name, "covered": share, "mean score": float(own.mean()),
                           "deviation of the scores": float(own.std())})
        table.expect(f"the coverage of {name}", share, 0.95, 4 * np.sqrt(0.95 * 0.05 / seeds))
    yield table


def fitting(lab: Lab) -> Iterator[Table]:
    side = 32 if lab.quick else 256
    yield Table("Fits to 100 noisy values",
                "From guesses that are off by a factor of 2, up to an order of 1. Seconds are "
                "those of the whole command.",
                [speed(lab, "three parameters of a column, 200 cells", column(200), 2),
                 speed(lab, f"two of a recovery, {side}^2 cells", recovery(side), 20)])
