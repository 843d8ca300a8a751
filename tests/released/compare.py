"""Holds the examples of a release to the values that they gave with it.

    compare.py RELEASE COMMAND PROGRAMS [--record]

RELEASE is a folder here, COMMAND is fracheat, and PROGRAMS is a build of the release's examples.
With --record, both being the release's own, it writes RELEASE/values.json.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

TOLERANCE = 1e-7
# Lines that tell how a result was found, which may change.
WORK = re.compile(r"(method|H-matrix|graph|seconds|factorisations|iterations|unknowns .*, on"
                  r"|time +\d+ L[12] steps?)\b")
NUMBER = re.compile(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?")


def solve(command, problem):
    """The shape, 400 values from all over the result, and the mean magnitude of all."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([command, "solve", problem, "--quiet", "-o", f"{folder}/u.npy"], check=True)
        u = np.load(f"{folder}/u.npy")
    chosen = (np.arange(400) * (5**0.5 - 1) / 2 % 1 * u.size).astype(int)
    return {"shape": list(u.shape), "values": [*u.ravel()[chosen], np.abs(u).mean()]}


def run(program):
    printed = subprocess.run([program], check=True, capture_output=True, text=True).stdout
    results = (line for line in printed.splitlines() if not WORK.match(line))
    values = [float(word) for line in results for word in NUMBER.findall(line)]
    return {"shape": [len(values)], "values": values}


def main(release, command, programs, record=None):
    examples = sorted(Path(release, "examples").iterdir())
    found = {path.name: solve(command, path) for path in examples if path.suffix == ".toml"}
    # The program for MPI runs among the tests of that preset.
    found |= {path.name: run(Path(programs, path.stem).resolve()) for path in examples
              if path.suffix in (".cpp", ".c", ".f90") and path.stem != "across_ranks"}
    stored = Path(release, "values.json")
    if record:
        rows = (f'"{name}": {json.dumps(result)}' for name, result in found.items())
        stored.write_text("{\n" + ",\n".join(rows) + "\n}\n")
    for name, expected in json.loads(stored.read_text()).items():
        assert found[name]["shape"] == expected["shape"], (name, found[name])
        values = np.array(expected["values"])
        scale = np.abs(values).max() if name.endswith(".toml") else np.maximum(np.abs(values), 1)
        difference = (np.abs(found[name]["values"] - values) / scale).max()
        print(f"{name}: {difference:.1e}")
        assert difference <= TOLERANCE, name


if __name__ == "__main__":
    main(*sys.argv[1:])
