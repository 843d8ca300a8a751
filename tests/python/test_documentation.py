"""The docstrings' examples, and the type hints as a user's mypy sees them."""

import doctest
import importlib
import inspect
import pkgutil
import subprocess
import sys
from pathlib import Path

import fracheat
import pytest
from matplotlib import pyplot

MODULES = ["fracheat", *(f"fracheat.{own.name}" for own in pkgutil.iter_modules(fracheat.__path__))]


@pytest.mark.filterwarnings("error")
def test_the_examples_in_docstrings_run():
    outcomes = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    pyplot.close("all")
    assert sum(outcome.failed for outcome in outcomes) == 0
    assert sum(outcome.attempted for outcome in outcomes) > 30


@pytest.mark.parametrize("name", ["solve", "Solver", "History", "fit", "load", "mittag_leffler",
                                  "caputo_derivative", "Result"])
def test_each_main_name_has_an_example(name):
    assert ">>>" in inspect.getdoc(getattr(fracheat, name))


def test_mypy_accepts_a_right_program_and_finds_the_mistakes_in_a_wrong_one():
    Path("user.py").write_text("""import fracheat, numpy as np
u = fracheat.solve(order=0.4, x=(0, 1), cells=8, end=1, initial=np.sin, progress=print)
peak: float = float(u.values.max()) + fracheat.fit("a.toml").parameters["D"].value
step: fracheat.Step = fracheat.History(0.5, u[0], end=1, steps=4).prepare(1)
name: str = u.values
fracheat.solve(threads="two")
u.valuse
""")
    out = subprocess.run([sys.executable, "-m", "mypy", "--strict", "user.py"], text=True,
                         capture_output=True).stdout
    lines = [line.split(":")[1] for line in out.splitlines() if ": error:" in line]
    assert lines == ["5", "6", "7"], out
