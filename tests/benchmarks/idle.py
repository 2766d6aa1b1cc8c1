"""What the plugin costs on circuits that it leaves as they are."""

import time
from statistics import median

import numpy as np

from qiskit_rucg.synthesis.diagonals.networks import catalogue

from ..reference import METHODS, compiled
from . import circuits
from .compilers import HEAVY_HEX

RUNS = 15
FACTOR, ALLOWANCE = 2, 0.05


def row(name, size, device):
    """Time the methods in turn, so that a slow spell of the machine falls on all of them."""
    circuit = getattr(circuits, name)(size, np.random.default_rng(0))
    times, results = {method: [] for method in ("default", *METHODS.values())}, {}
    compiled(circuits.ghz(3, None))  # imports and threads, untimed
    for _ in range(RUNS):
        for method, seconds in times.items():
            catalogue._remembered.cache_clear()
            start = time.perf_counter()
            result = compiled(circuit, method, **(HEAVY_HEX if device else {}))
            seconds.append(time.perf_counter() - start)
            results[method] = result
    stock = median(times["default"])
    cells = [f"`{name}`" + ", heavy-hex" * device, size, len(circuit), f"{stock:.2f} s"]
    for method in METHODS.values():
        ours = median(times[method])
        excess = ours - FACTOR * stock - ALLOWANCE
        cell = f"{ours / stock:.1f}" + f" (**{excess * 1000:.0f} ms over**)" * (excess > 0)
        cells.append(cell if results[method] == results["default"] else "rewritten")
    return cells
