"""Problems on a line, and their solutions without any error in time, by Laplace inversion."""

from dataclasses import dataclass, field

import numpy as np


def invert(transform, times):
    """By the trapezoid rule on Weideman and Trefethen's parabola, to about 1e-13: [time][mode]."""
    angles = (np.arange(16) + 0.5) * np.pi / 16
    nodes = 32 * (0.1309 - 0.1194 * angles**2 + 0.25j * angles)
    slopes = 32 * (-0.2388 * angles + 0.25j)
    times = np.asarray(times, float)[:, None]
    safe = np.where(times > 0, times, 1)
    total = sum(np.exp(z) * slope * transform(z / safe) for z, slope in zip(nodes, slopes))
    return np.where(times > 0, total.imag / safe / 16, 0)


@dataclass
class Signal:
    """A step, a ramp, a decay or a sine of this rate, which begins at `start`."""
    kind: str
    size: float = 1
    start: float = 0
    rate: float = 0

    def formula(self):
        since = f"max(t - {self.start!r}, 0)"
        shape = {"step": "1", "ramp": since, "decay": f"exp(-{self.rate!r} * {since})",
                 "sine": f"sin({self.rate!r} * {since})"}[self.kind]
        return f"({self.size!r}) * (t >= {self.start!r}) * {shape}"

    def drive(self, response, times):
        """What it makes of modes whose transfer function is response(s)."""
        since = np.asarray(times) - self.start
        if self.kind != "sine":
            power, shift = (2 if self.kind == "ramp" else 1), self.rate
            return self.size * invert(lambda s: response(s) / (s + shift)**power, since)
        # The contour cannot pass the two poles, so their part is taken out and added as it is.
        rate, steady = self.rate, response(1j * self.rate)
        rest = invert(lambda s: (rate * (response(s) - steady.real) - s * steady.imag)
                      / (s**2 + rate**2), since)
        wave = (steady * np.exp(1j * rate * since)[:, None]).imag
        return self.size * (rest + np.where(since[:, None] > 0, wave, 0))


@dataclass
class Line:
    """On [0, length], with u = inlet at 0, or no flux if there is none, and no flux at the end."""
    orders: list
    end: float
    weights: list = field(default_factory=lambda: [1])
    cells: int = 24
    length: float = 1
    diffusivity: float = 1
    reaction: float = 0
    initial: str = "0"
    inlet: list | None = None
    source: list = field(default_factory=list)
    profile: str = "1"
    times: list | None = None

    def toml(self):
        def total(signals):
            return " + ".join(signal.formula() for signal in signals) or "0"
        low = "neumann = 0" if self.inlet is None else f'dirichlet = "{total(self.inlet)}"'
        return (f'[equation]\norder = {self.orders}\nweight = {self.weights}\n'
                f'diffusivity = {self.diffusivity}\nreaction = {self.reaction}\n'
                f'initial = "{self.initial}"\n'
                f'source = "({total(self.source)}) * ({self.profile})"\n'
                f'[space]\nx = [0, {self.length}]\ncells = {self.cells}\n'
                f'[boundary]\nx_min = {{ {low} }}\nx_max = {{ neumann = 0 }}\n'
                f'[time]\nend = {self.end}\n'
                + (f"[output]\ntimes = {self.times}\n" if self.times else ""))

    def exact(self, times):
        """Of the finite volumes, at the nodes whose values are unknown: [time][node]."""
        first, h = int(self.inlet is not None), self.length / self.cells
        x = h * np.arange(self.cells + 1)
        volumes = np.where((x == 0) | (x == x[-1]), h / 2, h)[first:]
        slopes = np.diff(np.eye(len(x)), axis=0)[:, first:] / np.sqrt(volumes)
        rates, modes = np.linalg.eigh(self.diffusivity / h * slopes.T @ slopes)
        rates[:1 - first] = 0
        rates += self.reaction

        def amplitudes(values):
            return modes.T @ (np.sqrt(volumes) * values)

        def sampled(formula):
            return (eval(formula, vars(np), {"x": x}) + 0 * x)[first:]

        def response(s):
            return 1 / (sum(w * s**order for order, w in zip(self.orders, self.weights)) + rates)

        drives = [(Signal("step"), -rates * amplitudes(sampled(self.initial)))]
        drives += [(signal, amplitudes(sampled(self.profile))) for signal in self.source]
        inflow = amplitudes(np.eye(len(volumes))[0] * self.diffusivity / h**2)
        drives += [(signal, inflow) for signal in self.inlet or []]
        change = sum(signal.drive(response, times) * sizes for signal, sizes in drives)
        return sampled(self.initial) + change @ modes.T / np.sqrt(volumes)


def random_line(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.3g}")

    def signals(size):
        start = float(f"{random.uniform(0, 0.9) * end:.3g}") * int(random.integers(2))
        later = start + between(1e-4, 0.3) * end
        return [[Signal("step", size, start)],
                [Signal("step", size, start), Signal("step", -size, later)],
                [Signal("ramp", size / end, start), Signal("ramp", -size / end, later)],
                [Signal("decay", size, start, between(1, 300) / end)],
                [Signal("sine", size, start, between(1, 100) / end)], []][random.integers(6)]

    end = between(1e-2, 1e3)
    orders = [float(random.choice([0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9, 0.99, 1]))]
    orders += [orders[0] / 2] * (random.random() < 0.2)
    rate = end**-orders[0]
    times = sorted({float(f"{end * random.choice([random.random(), between(1e-5, 1)]):.3g}")
                    for _ in range(random.choice([0, 0, 1, 1, 3, 20]))} | {end})
    return Line(orders, end, [1, rate * end**orders[-1]][:len(orders)],
                diffusivity=between(1e-3, 30) * rate,
                reaction=between(0.1, 30) * rate * (random.random() < 0.3),
                initial=str(random.choice(["0", "1", "sin(pi*x/2)", "1*(x > 0.51)"])),
                inlet=signals(between(0.1, 10)) if random.random() < 0.7 else None,
                source=signals(between(0.1, 10) * rate),
                profile=str(random.choice(["1", "exp(-30*(x - 0.3)**2)"])),
                times=times if len(times) > 1 or random.random() < 0.2 else None)
