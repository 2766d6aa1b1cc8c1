"""Sparse states beside qclib and stock Qiskit, wide states, inverses, depth against ancillas."""

import time
from importlib.metadata import version
from importlib.util import find_spec
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from qiskit import QuantumCircuit
from qiskit.circuit import library as lib
from qiskit.quantum_info import Statevector

import qiskit_rucg as rucg

from ..reference import COMPILED, compiled, cost, haar, on_all
from .isolation import isolated, peak_megabytes
from .tables import DOCS, table

SIZE = 12
COUNTS = [1 << k for k in range(1, 11)]
MAX_PEER_MERGES = 256  # its time about quadruples with each doubling
STYLES = {
    "Qiskit": ("#767676", "s"),
    "qclib merge": ("#d98e04", "^"),
    "qclib low rank": ("#2a9d6f", "v"),
    "rucg": ("#1f5fbf", "o"),
}


def random_state(size, count):
    rng, indices = np.random.default_rng(count), set()
    while len(indices) < count:
        indices.add(int.from_bytes(rng.bytes(size // 8 + 1), "little") % (1 << size))
    values = rng.uniform(0.3, 1, count)
    return dict(zip(sorted(indices), values / np.linalg.norm(values), strict=True))


def _preparations(state, vector):
    yield "Qiskit", on_all(lib.StatePreparation(vector))
    if find_spec("qclib"):
        from qclib.state_preparation import LowRankInitialize, MergeInitialize

        if len(state) <= MAX_PEER_MERGES:  # its strings start with qubit 0
            strings = {f"{index:0{SIZE}b}"[::-1]: value for index, value in state.items()}
            yield "qclib merge", MergeInitialize(strings).definition
        yield "qclib low rank", LowRankInitialize(vector).definition
    yield "rucg", rucg.synth_state(state, SIZE, objective="count")


def _sparse_costs():
    found = {name: {} for name in STYLES}
    for count in COUNTS:
        state, vector = random_state(SIZE, count), np.zeros(1 << SIZE)
        vector[list(state)] = list(state.values())
        for name, circuit in _preparations(state, vector):
            result = compiled(circuit, None)
            if name == "rucg" or count == 16:
                assert abs(np.vdot(Statevector(result).data, vector)) > 1 - COMPILED, name
            found[name][count] = cost(result)
    return {name: costs for name, costs in found.items() if costs}


def _plot(found):
    figure = Figure(figsize=(8.5, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for side, (axes, title) in enumerate(zip(panels, ("CX count", "CX depth"), strict=True)):
        for name, costs in found.items():
            colour, marker = STYLES[name]
            values = [pair[side] for pair in costs.values()]
            label = None if side else name
            axes.loglog(list(costs), values, color=colour, marker=marker, ms=5, label=label)
        axes.set_xticks(COUNTS, COUNTS, fontsize=8)
        axes.set_xticks([], minor=True)
        axes.set(xlabel=f"amplitudes on {SIZE} qubits", title=f"{title} (lower is better)")
        axes.grid(color="#e8e8e8")
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(DOCS / "sparse_states.png", dpi=110)


def _shown(pair):
    return "{}/{}".format(*pair) if pair else "not run"


def _sparse():
    found = _sparse_costs()
    _plot(found)
    rows = [[count, *(_shown(costs.get(count)) for costs in found.values())] for count in COUNTS]
    peer = f"qclib {version('qclib')}" if find_spec("qclib") else "qclib not installed"
    return f"{table(['Amplitudes', *found], rows)}\n\nQiskit {version('qiskit')}, {peer}."


def wide(count):
    state, start = random_state(100, count), time.process_time()
    circuit = rucg.synth_state(state, 100)
    seconds, megabytes = time.process_time() - start, peak_megabytes()
    return [count, _shown(cost(circuit)), f"{seconds:.1f}", round(megabytes)]


def _ancillas():
    size, rng, rows = 10, np.random.default_rng(0), []
    phases, real = rng.normal(size=(2, 1 << size))
    vectors = [real / np.linalg.norm(real), real / np.linalg.norm(real) * np.exp(1j * phases)]
    for spare in (0, 4, 10, 20, 30, 64, 128, 256, 1024):
        options = {"objective": "depth", "num_ancillas": spare}
        circuits = (
            rucg.synth_diagonal(phases, **options),
            rucg.synth_multiplexed_rotation(phases[::2], "y", **options),
            *(rucg.synth_state(vector, **options) for vector in vectors),
        )
        diagonal, *others = map(cost, circuits)
        bound = (2**size - size - 1) / ((size + spare) // 2)
        cells = f"{bound:.0f}", _shown(diagonal), f"{diagonal[1] / bound:.2f}"
        rows.append([spare, *cells, *map(_shown, others)])
    head = ["Ancillas", "Bound", "Diagonal", "Depth ÷ bound", "Multiplexed Ry", "Real state"]
    return table([*head, "Complex state"], rows)


def _encodings():
    size, rows = 8, []
    real, imaginary = np.random.default_rng(0).normal(size=(2, 1 << size))
    few = np.isin(np.arange(1 << size), list(random_state(size, 16)))
    kinds = {
        "256 positive": abs(real),
        "256 real": real,
        "256 complex": real + 1j * imaginary,
        "16 positive": few * abs(real),
        "16 complex": few * (real + 1j * imaginary),
    }
    for name, vector in kinds.items():
        unit = vector / np.linalg.norm(vector)
        circuit = QuantumCircuit(size + 1)
        circuit.append(lib.StatePreparation(unit), range(size))
        for wire in range(size):
            circuit.cry(0.3 + wire, wire, size)
        circuit.append(lib.StatePreparation(unit, inverse=True), range(size))
        runs = [(None, True), *product(("rucg", "rucg_depth"), (True, False))]
        results = (compiled(circuit, m, qubits_initially_zero=zero) for m, zero in runs)
        rows.append([name, *(_shown(cost(result)) for result in results)])
    ours = [
        f"`{m}`, {start}" for m in ("rucg", "rucg_depth") for start in ("from zero", "any input")
    ]
    return table(["Amplitudes", "Qiskit", *ours], rows)


def _gates():
    rng, two_level = np.random.default_rng(0), np.eye(64, dtype=complex)
    two_level[np.ix_([5, 58], [5, 58])] = haar(2, rng)
    times = np.eye(16)[[7 * x % 15 if x < 15 else x for x in range(16)]].T
    state, vector = random_state(7, 6), np.zeros(128)
    vector[list(state)] = list(state.values())
    prepare, oracle = on_all(lib.StatePreparation(vector)), on_all(lib.ZGate().control(6))
    cases = {
        "Random permutation, 6 qubits": lib.UnitaryGate(np.eye(64)[rng.permutation(64)]),
        "Times 7 modulo 15, under a control": lib.UnitaryGate(times).control(1),
        "Add one, 6 qubits": lib.UnitaryGate(np.roll(np.eye(64), 1, 0)),
        "Two-level matrix, 6 qubits": lib.UnitaryGate(two_level),
        "`Isometry` of 4 qubits onto 5": lib.Isometry(haar(32, rng)[:, :16], 0, 0),
        "`Isometry` of 1 qubit onto 5": lib.Isometry(haar(32, rng)[:, :2], 0, 0),
        "Phase oracle of `a ^ b ^ c ^ d ^ (e & f)`": lib.PhaseOracleGate("a ^ b ^ c ^ d ^ (e & f)"),
    }
    circuits = {name: on_all(gate) for name, gate in cases.items()}
    amplified = prepare.compose(lib.grover_operator(oracle, prepare))
    circuits["6 amplitudes on 7 qubits, amplified once"] = amplified
    methods = (None, "rucg", "rucg_count")
    rows = [
        [name, *(_shown(cost(compiled(c, m, qubits_initially_zero=True))) for m in methods)]
        for name, c in circuits.items()
    ]
    return table(["Circuit", "Qiskit", "`rucg`", "`rucg_count`"], rows)


def sections():
    rows = [isolated(wide, count) for count in (125, 250, 500, 1000)]
    return {
        "sparse-states": _sparse(),
        "wide-states": table(["Amplitudes", "CX count/depth", "CPU seconds", "Peak MB"], rows),
        "ancilla-depth": _ancillas(),
        "block-encodings": _encodings(),
        "data-gates": _gates(),
    }
