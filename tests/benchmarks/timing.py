"""The whole of ``transpile`` with the plugin over the same without it, at level 2."""

import time
from statistics import median

import numpy as np

from qiskit_rucg.synthesis.diagonals.networks import catalogue

from ..reference import compiled
from . import circuits
from .comparison import CONNECTED, ROUTED, cases_of
from .compilers import HEAVY_HEX
from .isolation import isolated
from .tables import table

RUNS = 3
FACTOR, ALLOWANCE = 10, 1.0
LONG = """random_gates:60 random_clifford:40 clifford_t:40 ising:100 pairwise_ansatz:100
    repetition_code:99 compiled_clifford:40 compiled_volume:50 compiled_paulis:12
    compiled_toffolis:12"""
LONG_ROUTED = "toffoli_network:12 ghz:60 pairwise_ansatz:100"


def _seconds(name, size, device):
    """Time both in turn, so that a slow spell of the machine falls on both."""
    circuit = getattr(circuits, name)(size, np.random.default_rng(0))
    options = {"qubits_initially_zero": name.endswith("_state"), **(HEAVY_HEX if device else {})}
    times = {None: [], "rucg": []}
    compiled(circuits.ghz(3, None))  # imports and threads, untimed
    for _ in range(RUNS):
        for method, seconds in times.items():
            catalogue._remembered.cache_clear()
            start = time.perf_counter()
            compiled(circuit, method, **options)
            seconds.append(time.perf_counter() - start)
    return [median(seconds) for seconds in times.values()]


def sections():
    cases = cases_of(f"{CONNECTED} {LONG}") + cases_of(f"{ROUTED} {LONG_ROUTED}", device=True)
    rows, ratios, over = [], [], 0
    for name, size, device in cases:
        stock, ours = isolated(_seconds, name, size, device)
        ratios.append(ours / stock)
        over += ours > FACTOR * stock + ALLOWANCE
        label = f"`{name}`" + ", heavy-hex" * device
        rows.append([label, size, f"{stock:.2f} s", f"{ours:.2f} s", f"{ratios[-1]:.1f}"])
    text = table(["Circuit", "Qubits", "Qiskit 2", "rucg", "Ratio"], rows)
    text += f"\n\nThe median ratio is {median(ratios):.1f}. Of {len(rows)} circuits, {over} take"
    return {"timing": f"{text} more than {FACTOR} times stock's time plus {ALLOWANCE:.0f} s."}
