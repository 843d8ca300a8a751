"""The problems that are measured, as the keys of a problem file."""

import json
import math
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parents[2]
ORDER = 0.4

Problem = dict[str, Any]


class Size(NamedTuple):
    dimension: int
    cells: int
    steps: int

    def __str__(self) -> str:
        power = f"^{self.dimension}" if self.dimension > 1 else ""
        return f"{self.dimension}D {self.cells}{power} x {self.steps}"

    @property
    def solution_bytes(self) -> int:
        return int(8 * (self.cells + 1) ** self.dimension * (self.steps + 1))


def as_toml(problem: Problem) -> str:
    return "".join(f"{key} = {json.dumps(value)}\n" for key, value in problem.items())


def box(size: Size, initial: str) -> Problem:
    """Decay on (0, pi)^d. The initial value is a product of `initial` along each axis."""
    axes = "xyz"[:size.dimension]
    return {
        "equation.order": ORDER,
        "equation.initial": " * ".join(initial.format(axis) for axis in axes),
        **{f"space.{axis}": [0, "pi"] for axis in axes},
        "space.cells": size.cells,
        "time.end": 1,
        "time.steps": size.steps,
    }


def relaxation(size: Size) -> Problem:
    """The paper's first problem in any dimension, which the steppers solve too."""
    problem = box(size, "sin({})")
    decay = f"ml(delta, -{size.dimension} * t^delta)"
    return problem | {"equation.exact": f"{decay} * {problem['equation.initial']}"}


def sine_eigenvalue(cells: int) -> float:
    """That of sin(x) for the second difference on (0, pi). It tends to 1."""
    return (2 * cells / math.pi * math.sin(math.pi / cells / 2)) ** 2


def discrete_relaxation(size: Size) -> Problem:
    """Relaxation in 1D, with the grid's own exact solution, so all of the error is in time."""
    decay = f"ml(delta, -{sine_eigenvalue(size.cells)!r} * t^delta)"
    return relaxation(size) | {"equation.exact": f"{decay} * sin(x)"}


def patch(size: Size) -> Problem:
    """Rough data: 1 on a small box and 0 around it. A sine would flatter every iterative method."""
    return box(size, "(abs({} - 1.3) < 0.5)")


def square(size: Size) -> Problem:
    """The paper's second problem."""
    sections = tomllib.loads((ROOT / "examples" / "square.toml").read_text())
    keys = {f"{name}.{key}": value for name in sections for key, value in sections[name].items()}
    return keys | {"space.cells": size.cells, "time.steps": size.steps}


def solver(**settings: Any) -> Problem:
    return {f"solver.{key}": value for key, value in settings.items()}
