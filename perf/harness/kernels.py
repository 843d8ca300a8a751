"""The rates of perf/kernels, as shares of what the core can do."""

import json
from collections.abc import Iterator

from .lab import Lab
from .tables import Row, Table


def best_rates(lab: Lab) -> dict[tuple[str, ...], Row]:
    """By the first three parts of each benchmark's name."""
    text, _, _ = lab.execute([
        lab.tools / "kernels", "--benchmark_format=json",
        f"--benchmark_min_time={0.001 if lab.quick else 0.05}",
        f"--benchmark_repetitions={1 if lab.quick else 2 * lab.repeats}",
        "--benchmark_enable_random_interleaving=true"])
    runs = [run for run in json.loads(text)["benchmarks"] if run["run_type"] == "iteration"]
    runs.sort(key=lambda run: (run["name"], run["flops"] + run["bytes"]))
    return {tuple(run["name"].split("/")[:3]): run for run in runs}


def kernels(lab: Lab) -> Iterator[Table]:
    rates = best_rates(lab)
    limits = {name[1:]: run for name, run in rates.items() if name[0] == "limit"}
    yield Table("The limits of one core", "Streams are y += x / 2, on so many bytes.", [
        {"limit": ", ".join(name), "GFLOP/s": run["flops"] / 1e9 or None,
         "GB/s": run["bytes"] / 1e9 or None, "": run.get("label")} for name, run in limits.items()])

    streams = {name[0]: run["bytes"] for name, run in limits.items() if run["bytes"]}
    arithmetic = Table("Kernels that arithmetic bounds",
                       "On 512 points and 256 steps. Only the time operator's operations count. "
                       "The line solve is relax; its target is half of DGEMM's rate.")
    traffic = Table("Kernels that traffic bounds", "Only the bytes that must be moved count.")
    for (method, kernel, precision), run in rates.items():
        if method == "limit":
            continue
        row = {"method": method, "kernel": kernel, "precision": precision,
               "ns per unknown": 1e9 / run["unknowns"]}
        if flops := run["flops"]:
            arithmetic.rows.append(row | {
                "flops per unknown": flops / run["unknowns"], "GFLOP/s": flops / 1e9,
                "of FMA peak": flops / limits["FMA", precision]["flops"],
                "of DGEMM": flops / limits["DGEMM", "double"]["flops"]})
        else:
            traffic.rows.append(row | {"GB/s": run["bytes"] / 1e9} | {
                f"of {level} stream": run["bytes"] / rate for level, rate in streams.items()})
    yield from (arithmetic, traffic)
