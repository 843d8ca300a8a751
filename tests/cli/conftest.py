"""Runs the command that the variable FRACHEAT names, in an empty folder."""

import json
import os
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def linear(t, x, y=0, z=0):
    """The scheme is exact for this solution, and no two of its axes can be mistaken."""
    return 1000 * t + x + 10 * y + 100 * z


class Command:
    def __init__(self):
        self.path = os.path.abspath(os.environ["FRACHEAT"])

    def __call__(self, *words, status=0, **options):
        options.setdefault("stdout", subprocess.PIPE)
        result = subprocess.run([self.path, *words], stderr=subprocess.PIPE, text=True,
                                timeout=300, **options)
        assert result.returncode == status, result.stderr
        return result

    def json(self, *words):
        return json.loads(self(*words, "--json").stdout)

    def refusal(self, *words, status=2):
        result = self(*words, status=status)
        assert result.stdout == ""
        return result.stderr


@pytest.fixture
def fracheat(tmp_path, monkeypatch):
    command = Command()
    monkeypatch.chdir(tmp_path)
    return command


@pytest.fixture
def example():
    """The arguments for an example at a small size, with further settings."""
    def arguments(name, *settings, cells=16, steps=16):
        settings = (f"space.cells={cells}", f"time.steps={steps}", *settings)
        return [str(EXAMPLES / f"{name}.toml"), *(w for s in settings for w in ("--set", s))]
    return arguments
