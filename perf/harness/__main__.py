"""Runs experiments. Each writes NAME.md, NAME.json and its pictures, and prints its tables."""

import argparse
import dataclasses
import datetime
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from . import (accuracy, drawing, features, fitting, graph, kernels, low_rank, meshes, mpi,
               paper_figures, paper_tables, python, scaling, split_meshes, targets, threads,
               transport)
from .lab import Failure, Lab
from .problems import ROOT
from .tables import Table

Experiment = Callable[[Lab], Iterator[Table]]


def by_name(*experiments: Experiment) -> dict[str, Experiment]:
    return {experiment.__name__.replace("_", "-"): experiment for experiment in experiments}


DEFAULT = by_name(targets.targets, kernels.kernels, threads.threads, scaling.sizes,
                  scaling.compression, features.methods, features.schemes, features.terms,
                  low_rank.low_rank, low_rank.choice, accuracy.accuracy, meshes.meshes,
                  transport.flows, transport.tempering, fitting.fitting,
                  graph.graph, mpi.mpi)
PAPER = by_name(paper_tables.paper_tables, paper_figures.paper_figures,
                paper_figures.paper_measured, paper_figures.paper_times)
EXPERIMENTS = DEFAULT | by_name(targets.long_march, meshes.large_mesh, fitting.fit_coverage,
                                drawing.task_graph) | PAPER
#: These need the Python package or MPI, so they run only by name.
KNOWN = EXPERIMENTS | by_name(python.python, split_meshes.split_meshes)
GROUPS = {"default": DEFAULT, "paper": PAPER, "all": EXPERIMENTS}


def count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def counts(text: str) -> list[int]:
    return sorted({count(word) for word in text.split(",")})


def positive(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or float(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number")
    return float(text)


def program(text: str) -> Path:
    if not (os.path.isfile(text) and os.access(text, os.X_OK)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a program")
    return Path(text).absolute()


def parse_arguments() -> argparse.Namespace:
    cores = len(os.sched_getaffinity(0))
    parser = argparse.ArgumentParser(prog="scripts/perf", description=__doc__)
    add = parser.add_argument
    add("experiments", nargs="*", metavar="EXPERIMENT", default=["default"],
        help=f"{', '.join(KNOWN)}; or the groups default (the first {len(DEFAULT)}), "
             "paper, and all, which leaves out python and split-meshes")
    add("--quick", action="store_true", help="tiny sizes, once: a check that everything runs")
    add("--threads", type=counts, metavar="LIST",
        default=sorted({cores, *(1 << n for n in range(cores.bit_length()))}),
        help="such as 1,2,4; by default the powers of two, and all cores")
    add("--out", type=Path, metavar="DIR", default=ROOT / "build" / "results",
        help="by default build/results")
    add("--repeats", type=count, metavar="N", default=Lab.repeats,
        help="the most runs that a time is the best of (%(default)s)")
    add("--patience", type=float, metavar="SECONDS", default=Lab.patience,
        help="stop repeating a run that has taken this long in all (%(default)s)")
    add("--bandwidth", type=positive, metavar="GB/S", default=Lab.bandwidth,
        help="of the memory of the machine that graph simulates (%(default)s)")
    add("--rival", type=program, metavar="PROGRAM",
        help="time this too; it has the command line of perf/stepper")
    add("--sparse-rival", type=program, metavar="PROGRAM",
        help="likewise, with the command line of perf/hypre_stepper")
    add("--kokkos-command", type=program, metavar="PROGRAM",
        help="a fracheat for --backend kokkos; scripts/perf builds one for threads")
    add("--interpreter", type=program, metavar="PROGRAM",
        help="a Python that has the package; scripts/perf makes one for python")
    add("--command", type=program, metavar="PROGRAM", required=True,
        help="the fracheat to measure; scripts/perf gives the one that it built")
    add("--tools", type=Path, metavar="DIR", required=True,
        help="where the programs of perf/ are; scripts/perf gives this too")
    arguments = parser.parse_intermixed_args()
    for name in arguments.experiments:
        if name not in KNOWN and name not in GROUPS:
            parser.error(f"there is no experiment {name!r}; there are "
                         f"{', '.join([*KNOWN, *GROUPS])}")
    return arguments


def commit() -> str:
    try:
        return subprocess.check_output(["git", "-C", ROOT, "describe", "--always", "--dirty"],
                                       text=True, stderr=subprocess.DEVNULL).strip()
    except (OSError, subprocess.CalledProcessError):
        return "unknown"


def describe_setting(lab: Lab) -> dict[str, str]:
    def version(command: Path) -> str:
        return re.sub(" +", " ", "; ".join(lab.execute([command, "--version"])[0].splitlines()))

    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    setting = {"commit": commit(), "date": datetime.date.today().isoformat(),
               "processor": processor[1] if processor else platform.machine(),
               "cores": str(len(os.sched_getaffinity(0))),
               "load at the start": f"{os.getloadavg()[0]:.2f}",
               "sizes": "quick" if lab.quick else "full", "build": version(lab.command)}
    if lab.kokkos_command:
        setting["build for the kokkos back end"] = version(lab.kokkos_command)
    return setting


def conduct(name: str, lab: Lab, setting: dict[str, str]) -> list[str]:
    """Runs one experiment, keeps what it found even if it fails, and returns what went wrong."""
    start = time.perf_counter()
    tables, failures = [], []
    try:
        for table in KNOWN[name](lab):
            print(table.markdown(), flush=True)
            tables.append(table)
            failures += table.failures
    except Failure as failure:
        failures.append(f"{name}: {failure}")
    if tables:
        facts = "".join(f"- {key}: {value}\n" for key, value in setting.items())
        parts = [f"# {name}\n", facts, *(table.markdown() for table in tables)]
        (lab.out / f"{name}.md").write_text("\n".join(parts))
        record = {"setting": setting, "tables": [dataclasses.asdict(table) for table in tables]}
        (lab.out / f"{name}.json").write_text(json.dumps(record, indent=1) + "\n")
    print(f"perf: {name} took {time.perf_counter() - start:.1f} s", file=sys.stderr)
    return failures


def main() -> int:
    options = vars(parse_arguments())
    names = dict.fromkeys(name for word in options.pop("experiments")
                          for name in GROUPS.get(word, [word]))
    if options["quick"]:
        options["repeats"] = 1
    try:
        with tempfile.TemporaryDirectory() as scratch:
            lab = Lab(scratch=Path(scratch), **options)
            lab.out.mkdir(parents=True, exist_ok=True)
            setting = describe_setting(lab)
            failures = [failure for name in names for failure in conduct(name, lab, setting)]
    except (Failure, OSError) as error:
        failures = [str(error)]
    except KeyboardInterrupt:
        return 130
    for failure in failures:
        print(f"perf: {failure}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
