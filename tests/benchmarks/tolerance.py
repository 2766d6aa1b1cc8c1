"""Gates against the error of a loaded state, beside Qiskit's approximations and qclib's."""

import time
from importlib.util import find_spec

import numpy as np
from matplotlib.figure import Figure
from qiskit import QuantumCircuit
from qiskit.circuit.library import StatePreparation
from qiskit.quantum_info import Statevector

from qiskit_rucg import generate_pass_manager, synth_state

from ..reference import BASIS, compiled, cost, on_all
from .isolation import peak_megabytes
from .tables import DOCS, table

SIZE = 10
TOLERANCES = (1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 1e-4, 1e-5)


def lognormal(size):
    x = np.linspace(0.02, 4, 1 << size)
    amplitudes = np.sqrt(np.exp(-(np.log(x) ** 2) / 0.32) / x)
    return amplitudes / np.linalg.norm(amplitudes)


def _ours(amplitudes):
    for tolerance in TOLERANCES:
        manager = generate_pass_manager(basis_gates=BASIS, tolerance=tolerance)
        yield manager.run(on_all(StatePreparation(amplitudes)))


def _stock(amplitudes):
    for loss in (1e-2, 1e-3, 1e-4, 1e-6, 1e-8):
        options = {"approximation_degree": 1 - loss, "qubits_initially_zero": True}
        yield compiled(on_all(StatePreparation(amplitudes)), None, **options)


def _qclib(amplitudes):
    from qclib.state_preparation import BaaLowRankInitialize

    for tolerance in TOLERANCES:
        circuit = QuantumCircuit(SIZE)
        options = {"max_fidelity_loss": tolerance**2, "use_low_rank": True, "strategy": "greedy"}
        BaaLowRankInitialize.initialize(circuit, amplitudes, opt_params=options)
        yield compiled(circuit, None, qubits_initially_zero=True)


def _plot():
    """The error is up to a global phase, which the others do not keep."""
    amplitudes, figure = lognormal(SIZE), Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    series = {"tolerance": _ours, "Qiskit's approximation_degree": _stock}
    series |= {"qclib, BaaLowRankInitialize": _qclib} if find_spec("qclib") else {}
    for name, results in series.items():
        points = []
        for circuit in results(amplitudes):
            state = Statevector(circuit).data
            error = np.linalg.norm(
                state * np.exp(1j * np.angle(np.vdot(state, amplitudes))) - amplitudes
            )
            points.append((max(error, 1e-6), max(cost(circuit)[0], 1)))
        axes.loglog(*zip(*sorted(points), strict=True), "o-", label=name)
    axes.set(xlabel="Measured error of the state (1e-6 or less at the left)", ylabel="CX gates")
    axes.set_title(f"A log-normal distribution on {SIZE} qubits")
    axes.legend()
    figure.savefig(DOCS / "tolerance.png", dpi=100)


def sections():
    amplitudes, start = lognormal(20), time.process_time()
    gates, depth = cost(synth_state(amplitudes, tolerance=1e-3))
    row = [
        "Log-normal, 20 qubits, 1e-3",
        f"{gates}/{depth}",
        f"{time.process_time() - start:.1f} s",
    ]
    head = ["`synth_state`", "CX count/depth", "Processor time", "Peak memory"]
    text = table(head, [[*row, f"{peak_megabytes():.0f} MB"]])
    _plot()
    return {"tolerance": text}
