"""Circuits of Toffolis with the plugin and without, and how its time grows with their number."""

import time

import numpy as np
from qiskit.circuit.library import WeightedAdder
from qiskit.synthesis import (
    adder_ripple_c04,
    adder_ripple_v95,
    synth_integer_comparator_2s,
)

from ..reference import compiled, cost
from ..rewrites.reversible_logic import circuits
from .tables import table

CASES = {
    "Ladder, 10 controls": lambda: circuits.ladder(10),
    "Ladder, 64 controls, on an `AncillaRegister`": lambda: circuits.clean_ladder(64),
    "Barenco's X under 10 controls": lambda: circuits.barenco(10),
    "A flag from 10 controls, used and cleared": lambda: circuits.flag(10),
    "A table of 32 entries, used and cleared": lambda: circuits.lookup(5, np.random.default_rng(0)),
    "`adder_ripple_c04(8)`": lambda: adder_ripple_c04(8),
    "`adder_ripple_v95(8)`": lambda: adder_ripple_v95(8),
    "`synth_integer_comparator_2s(8, 85)`": lambda: synth_integer_comparator_2s(8, 85),
    "`WeightedAdder(4, [1, 2, 3, 4])`": lambda: WeightedAdder(4, [1, 2, 3, 4]),
    "Swap test, 64 pairs": lambda: circuits.swap_test(64),
    "Product of polynomials, 225 Toffolis": lambda: circuits.convolution(15),
}


def _gains():
    rows = []
    for name, make in CASES.items():
        circuit, options = make(), {"qubits_initially_zero": "AncillaRegister" in name}
        costs = [cost(compiled(circuit, m, **options)) for m in (None, "rucg", "rucg_count")]
        rows.append([name, circuit.num_qubits, *(f"{gates}/{depth}" for gates, depth in costs)])
    return table(["Circuit", "Qubits", "Qiskit", "`rucg`", "`rucg_count`"], rows)


def _growth():
    rows, once = [], circuits.ladder(26)
    once.ry(0.3, range(26))
    for toffolis in (10_000, 100_000):
        circuit = once.copy_empty_like()
        for _ in range(toffolis // 50):
            circuit.compose(once, inplace=True)
        start = time.process_time()
        result = compiled(circuit)
        seconds = time.process_time() - start
        rows.append([toffolis, result.count_ops()["cx"], f"{seconds:.1f} s"])
    return table(["Toffolis", "CX", "Processor time"], rows)


def sections():
    return {"logic": _gains(), "logic growth": _growth()}
