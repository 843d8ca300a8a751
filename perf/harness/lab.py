"""Runs the programs, and times rivals against each other."""

import json
import math
import os
import subprocess
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from .problems import ORDER, Problem, Size, as_toml, solver
from .schedule import Task, read_trace

Key = TypeVar("Key")
MPIRUN = ["mpirun", "--oversubscribe", "--allow-run-as-root"]


class Failure(Exception):
    """A program that could not be run, or that failed."""


@dataclass
class Run:
    #: Set-up plus solve, by the program's own clock.
    seconds: float
    error: float | None
    threads: int
    peak_bytes: int = 0
    #: From the start of the process to its end.
    wall_seconds: float = 0
    report: dict[str, Any] = field(default_factory=dict)
    #: How many runs this was the fastest of.
    best_of: int = 1


Entrant = Callable[[int], Run]


def fastest(runs: Mapping[int, Run]) -> Run:
    return min(runs.values(), key=lambda run: run.seconds)


def processors() -> list[int]:
    """Those that this process may use: first one of each core, and then their siblings."""
    allowed = os.sched_getaffinity(0)

    def siblings_before(number: int) -> int:
        links = Path(f"/sys/devices/system/cpu/cpu{number}/topology/thread_siblings")
        mask = int(links.read_text().replace(",", ""), 16) if links.exists() else 0
        return sum(mask >> other & 1 for other in allowed if other < number)

    return sorted(allowed, key=lambda number: (siblings_before(number), number))


@dataclass
class Lab:
    command: Path
    #: The folder of the programs that are built from perf/.
    tools: Path
    out: Path
    scratch: Path
    threads: list[int]
    quick: bool = False
    repeats: int = 3
    #: A run is repeated only while its repeats have taken fewer seconds than this.
    patience: float = 2
    rival: Path | None = None
    sparse_rival: Path | None = None
    kokkos_command: Path | None = None
    #: A Python that has the package fracheat.
    interpreter: Path | None = None
    #: Of the simulated machine's memory, in GB/s.
    bandwidth: float = 200
    #: Whether a run on n threads is confined to the first n processors.
    pins: bool = False

    def size(self, dimension: int, cells: int, steps: int) -> Size:
        if self.quick:
            cells, steps = math.isqrt(cells), math.isqrt(steps)
        return Size(dimension, cells, steps)

    def execute(self, words: list[str | Path], threads: int = 1,
                ranks: int = 0) -> tuple[str, int, float]:
        """Returns what a program printed, the peak resident bytes of any rank, and its seconds."""
        # A child's ru_maxrss starts from its parent's, so the parent must be smaller than Python.
        usage = self.scratch / "usage"
        usage.unlink(missing_ok=True)
        launcher = [*MPIRUN, "-n", str(ranks)] if ranks else []
        counts = {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
        if self.pins:
            launcher += ["taskset", "-c", ",".join(map(str, processors()[:threads]))]
            counts |= {"OMP_PROC_BIND": "spread"} if "kokkos" in words else {}
        start = time.perf_counter()
        done = subprocess.run([*launcher, "time", "-f", "%M", "-a", "-o", usage, *words],
                              env=os.environ | counts, stdin=subprocess.DEVNULL,
                              capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            line = " ".join(map(str, words))
            raise Failure(f"{line} ended with status {done.returncode}: {done.stderr.strip()}")
        return done.stdout, 1024 * max(map(int, usage.read_text().split())), seconds

    def has_mpi(self) -> bool:
        return self.execute([self.command, "--version"])[0].split()[-2:] != ["MPI", "none"]

    def _write(self, problem: Problem) -> Path:
        path = self.scratch / "problem.toml"
        path.write_text(as_toml(problem))
        return path

    def solve(self, problem: Problem, threads: int = 0, *options: str | Path,
              backend: str = "tbb", ranks: int = 0) -> Run:
        threads = threads or max(self.threads)
        command = self.kokkos_command if backend == "kokkos" else None
        text, peak, wall = self.execute(
            [command or self.command, "solve", self._write(problem), "--json",
             "--threads", str(threads), "--backend", backend, *options], threads, ranks)
        report = json.loads(text)
        seconds = report["seconds"]["setup"] + report["seconds"]["solve"]
        return Run(seconds, report.get("max_error"), report["threads"], peak, wall, report)

    def trace(self, problem: Problem, threads: int, *options: str) -> tuple[Run, list[Task]]:
        path = self.scratch / "trace.json"
        return self.solve(problem, threads, "--trace", path, *options), read_trace(path)

    def difference(self, problem: Problem, other: str = "wrmg") -> float:
        """The largest from a march, over the largest u: for want of an exact solution."""
        results = []
        for method in ("march", other):
            self.solve(problem | solver(method=method), 0, "-o", self.scratch / "u.npy")
            results.append(np.load(self.scratch / "u.npy"))
        return float(np.abs(results[0] - results[1]).max() / np.abs(results[0]).max())

    def analyze(self, problem: Problem, *options: str) -> Any:
        words: list[str | Path] = [self.command, "analyze", self._write(problem), "--json"]
        return json.loads(self.execute([*words, "--threads", str(max(self.threads)), *options])[0])

    def fracheat(self, problem: Problem, backend: str = "tbb") -> Entrant:
        return lambda threads: self.solve(problem, threads, backend=backend)

    def stepper(self, program: Path, history: str, size: Size) -> Entrant:
        def run(threads: int) -> Run:
            text, peak, wall = self.execute([program, history, *map(str, size), str(ORDER)],
                                            threads)
            try:
                seconds, error = map(float, text.split())
            except ValueError:
                raise Failure(f"{program} printed {text!r}, not seconds and an error") from None
            return Run(seconds, error, threads, peak, wall)
        return run

    def fresh_memory(self, size: Size) -> Entrant:
        def run(threads: int) -> Run:
            text, peak, wall = self.execute(
                [self.tools / "fresh_memory", str(size.solution_bytes / 1e6)], threads)
            return Run(float(text), None, threads, peak, wall)
        return run

    def race(self, entrants: Mapping[Key, Entrant],
             threads: list[int] | None = None) -> dict[Key, dict[int, Run]]:
        """The best run of each entrant on each number of threads.

        They take turns, so that a change in the machine's speed falls on all alike.
        """
        counts = threads or self.threads
        runs: dict[tuple[Key, int], list[Run]] = {
            (key, count): [] for count in counts for key in entrants}
        for _ in range(self.repeats):
            for (key, count), earlier in runs.items():
                if not earlier or sum(run.seconds for run in earlier) < self.patience:
                    earlier.append(entrants[key](count))
        best: dict[Key, dict[int, Run]] = {key: {} for key in entrants}
        for (key, count), own in runs.items():
            best[key][count] = min(own, key=lambda run: run.seconds)
            best[key][count].best_of = len(own)
        return best

    def compare(self, problems: Mapping[Key, Problem], threads: int = 0) -> dict[Key, Run]:
        """The best run of each problem on one number of threads, by default the largest."""
        entrants = {key: self.fracheat(problem) for key, problem in problems.items()}
        results = self.race(entrants, [threads or max(self.threads)])
        return {key: fastest(runs) for key, runs in results.items()}
