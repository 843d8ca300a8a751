import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from harness.__main__ import EXPERIMENTS
from harness.contour import invert
from harness.lab import Lab
from harness.problems import Size, patch, relaxation

COMMAND = Path(os.environ["FRACHEAT"])
TOOLS = Path(os.environ["FRACHEAT_TOOLS"])


def perf(out, *words):
    return subprocess.run([sys.executable, "-B", "-m", "harness", "--command", COMMAND,
                           "--tools", TOOLS, "--out", out, *words], capture_output=True, text=True)


@pytest.mark.parametrize("history", ["dense", "soe"])
@pytest.mark.parametrize("size", [Size(1, 2, 1), Size(1, 1100, 300), Size(2, 38, 70)], ids=str)
def test_the_baselines_solve_the_same_scheme_as_fracheat(tmp_path, history, size):
    lab = Lab(COMMAND, TOOLS, tmp_path, tmp_path, threads=[2])
    baseline = lab.stepper(TOOLS / "stepper", history, size)(2)
    assert baseline.error == pytest.approx(lab.solve(relaxation(size)).error, abs=1e-8)


@pytest.mark.parametrize("size", [Size(1, 50, 4000), Size(2, 12, 4000)], ids=str)
def test_the_contour_finds_what_many_steps_do(tmp_path, size):
    times = [0.01, 0.1, 1]
    lab = Lab(COMMAND, TOOLS, tmp_path, tmp_path, threads=[2])
    lab.solve(patch(size) | {"output.times": times, "time.scheme": "l2"}, 0,
              "-o", tmp_path / "u.npy")
    inner = np.load(tmp_path / "u.npy")[(slice(None), *[slice(1, -1)] * size.dimension)]
    assert invert(size, times, 1e-9, 2).ravel() == pytest.approx(inner.ravel(), abs=1e-8)


@pytest.mark.parametrize("compression", ["taylor", "nested"])
def test_the_drawn_blocks_cover_the_lower_triangle_once(compression):
    blocks = json.loads(subprocess.check_output([TOOLS / "blocks", "0.4", "200"]))[compression]
    cover = np.zeros((201, 201), int)
    for block in blocks:
        cover[slice(*block["rows"]), slice(*block["columns"])] += 1
    assert (cover[1:, 1:][np.tril_indices(200)] == 1).all()


def test_every_experiment_runs_and_records_its_setting(tmp_path):
    done = perf(tmp_path, "all", "--quick", "--threads", "1,2")
    assert done.returncode == 0, done.stderr
    for name in EXPERIMENTS:
        record = json.loads((tmp_path / f"{name}.json").read_text())
        assert "Kokkos" in record["setting"]["build"]
        assert all(table["rows"] for table in record["tables"])


def test_a_solver_that_misses_the_papers_values_fails(tmp_path):
    wrong = tmp_path / "wrong"
    wrong.write_text(f'#!/bin/sh\n[ "$1" = solve ] && set -- "$@" --set time.grading=2\n'
                     f'exec "{COMMAND}" "$@"\n')
    wrong.chmod(0o755)
    done = perf(tmp_path, "paper-tables", "--quick", "--command", wrong)
    assert done.returncode == 1
    assert "Table 1" in done.stderr


@pytest.mark.parametrize("words, cause", [(["tragets"], "no experiment 'tragets'"),
                                          (["--threads", "1,0"], "'0' is not a positive"),
                                          (["--rival", "absent"], "'absent' is not a program")])
def test_bad_arguments_are_refused_with_the_cause(tmp_path, words, cause):
    done = perf(tmp_path, *words)
    assert done.returncode == 2
    assert cause in done.stderr
