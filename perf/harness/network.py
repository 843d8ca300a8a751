"""A model of a cycle on a cluster: the busiest rank's arithmetic, and then all its messages."""

import math
from typing import NamedTuple

from .tables import Row


class Network(NamedTuple):
    latency: float
    bytes_per_second: float


NETWORKS = {"2 us, 10 GB/s": Network(2e-6, 10e9), "50 us, 1 GB/s": Network(50e-6, 1e9)}
#: Two roll calls, and the size of the correction.
REDUCTIONS_IN_CYCLE = 3


class Counts(NamedTuple):
    """What the busiest rank holds, and receives in a cycle."""

    points: int
    messages: int
    bytes: int


def row_of_model(case: str, network: str, ranks: int, counts: Counts, seconds_of_point: float,
                 all_points: float) -> Row:
    latency, bandwidth = NETWORKS[network]
    waits = counts.messages + REDUCTIONS_IN_CYCLE * 2 * math.log2(ranks)
    seconds = seconds_of_point * counts.points + latency * waits + counts.bytes / bandwidth
    speed_up = seconds_of_point * all_points / seconds
    return {"case": case, "network": network, "ranks": ranks, "messages a cycle": counts.messages,
            "MB a cycle": counts.bytes / 1e6, "seconds a cycle": seconds, "speed-up": speed_up,
            "efficiency": speed_up / ranks}
