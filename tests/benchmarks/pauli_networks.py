"""Hamiltonian evolution and Clifford circuits beside other compilers, and how our time grows."""

import time
import tracemalloc
from importlib.util import find_spec

import numpy as np
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter
from qiskit.transpiler.passes import HLSConfig

from qiskit_rucg import generate_pass_manager, synth_pauli_network

from .. import hamiltonians as models
from ..reference import BASIS, compiled, cost
from .compilers import HEAVY_HEX
from .tables import table

CASES = {
    "UCCSD, 8 qubits": lambda rng: models.evolution(models.uccsd(8, 4, rng)),
    "UCCSD, 12 qubits": lambda rng: models.evolution(models.uccsd(12, 4, rng)),
    "SYK, 10 qubits, 500 terms": lambda rng: models.evolution(models.syk(10, 500, rng)),
    "Hubbard, 3 by 4": lambda rng: models.evolution(models.hubbard(3, 4, rng)),
    "Ising chain, 50 qubits, 5 steps": lambda rng: models.evolution(
        models.chain(50, "Z", rng), 1.0, LieTrotter(reps=5)
    ),
    "Heisenberg chain, 40 qubits, order 2": lambda rng: models.evolution(
        models.chain(40, "XYZ", rng), 1.0, SuzukiTrotter(2, reps=2)
    ),
    "4000 Clifford gates, 20 qubits": lambda rng: models.clifford_gates(20, 4000, rng),
}


def _by_method(method):
    config = HLSConfig(PauliEvolution=[method])
    return lambda circuit, options: compiled(circuit, None, hls_config=config, **options)


def _pytket(circuit, options):
    """Its result goes through Qiskit's level 2 as well, and may permute the qubits."""
    from pytket import OpType, passes
    from pytket.extensions.qiskit import qiskit_to_tk, tk_to_qiskit

    result = qiskit_to_tk(
        compiled(
            circuit, None, basis_gates=["cx", "h", "s", "sdg", "sx", "rz"], optimization_level=0
        )
    )
    rebase = passes.AutoRebase({OpType.CX, OpType.Rz, OpType.H})
    for step in (rebase, passes.GreedyPauliSimp(), rebase):
        step.apply(result)
    return compiled(tk_to_qiskit(result, perm_warning=False), None, **options)


COMPILERS = {
    "Qiskit": lambda circuit, options: compiled(circuit, None, **options),
    "`rustiq`": _by_method("rustiq"),
    "`mcts`": _by_method("mcts"),
    **({"pytket": _pytket} if find_spec("pytket") else {}),
    "Ours": lambda circuit, options: generate_pass_manager(seed_transpiler=1, **options).run(
        circuit
    ),
}


def _gains(options):
    rows = []
    for name, make in CASES.items():
        costs = [cost(run(make(np.random.default_rng(0)), options)) for run in COMPILERS.values()]
        least = min(gates * depth for gates, depth in costs)
        marks = ["**" * (gates * depth == least) for gates, depth in costs]
        rows.append([name, *(f"{m}{c[0]}/{c[1]}{m}" for m, c in zip(marks, costs, strict=True))])
    return table(["Circuit", *COMPILERS], rows)


def _growth():
    rng, rows = np.random.default_rng(0), []
    cases = {f"SYK, 14 qubits, {n} terms": (models.syk(14, n, rng), 14) for n in (1000, 10_000)}
    cases |= {
        f"Heisenberg chain, {n} qubits": (models.chain(n, "XYZ", rng), n) for n in (100, 1000)
    }
    for name, (terms, size) in cases.items():
        operator, start = SparsePauliOp.from_sparse_list(terms, size), time.process_time()
        gates, _ = cost(synth_pauli_network(operator))
        seconds = time.process_time() - start
        tracemalloc.start()
        synth_pauli_network(operator)
        rows.append(
            [name, gates, f"{seconds:.2f} s", f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB"]
        )
        tracemalloc.stop()
    return table(["`synth_pauli_network`", "CX", "Processor time", "Peak allocation"], rows)


def sections():
    return {
        "pauli connected": _gains({"basis_gates": BASIS}),
        "pauli heavy-hex": _gains(HEAVY_HEX),
        "pauli growth": _growth(),
    }
