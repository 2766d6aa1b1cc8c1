"""The properties that every circuit must have, for the quick tests and for the long campaign."""

import copy
import math
from typing import NamedTuple

import qiskit
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import CouplingMap, PassManager

from qiskit_rucg import RUCGSynthesis

from .random_circuits import PIECES, random_circuit
from .reference import BASIS, COMPILED, EXACT, METHODS, breaks_promise, compiled, cost, distance

BASES = (BASIS, BASIS, ["cz", "rz", "sx", "x"], ["ecr", "u"], ["cz", "rzz", "rx", "rz"])
# Before 2.6, Qiskit's two-qubit synthesis negates some blocks of a swap and a phase.
FLIPS_SIGNS = tuple(map(int, qiskit.__version__.split(".")[:2])) < (2, 6)
CONTROL_FLOW = ["if_else", "for_loop", "box"]
DEVICES = {
    "full": lambda size: None,
    "line": CouplingMap.from_line,
    "grid": lambda size: CouplingMap.from_grid(2, (size + 1) // 2),
}


class Case(NamedTuple):
    size: int
    pieces: list
    symbolic: bool
    objective: str
    from_zero: bool
    level: int
    basis: int
    device: str


cases = st.builds(
    Case,
    st.integers(3, 8),
    st.lists(st.tuples(st.sampled_from(PIECES), st.integers(0, 2**31)), min_size=1, max_size=4),
    st.sampled_from([False, False, True]),
    st.sampled_from(list(METHODS)),
    st.booleans(),
    st.integers(0, 3),
    st.integers(0, len(BASES) - 1),
    st.sampled_from(["full", "full", "line", "grid"]),
)


def whole_cost(circuit):
    """Count and depth with every control-flow body in line, the deepest standing for its gate."""
    gates, clocks = 0, dict.fromkeys([*circuit.qubits, *circuit.clbits], 0)
    if not circuit.has_control_flow_op():
        return cost(circuit)
    for step in circuit.data:
        costs = [(int(len(step.qubits) == 2 and step.name != "barrier"),) * 2]
        if step.is_control_flow():
            costs = [whole_cost(body) for body in step.operation.blocks]
        bits = (*step.qubits, *step.clbits)
        gates += sum(count for count, _ in costs)
        time = max((clocks[bit] for bit in bits), default=0) + max(depth for _, depth in costs)
        clocks.update(dict.fromkeys(bits, time))
    return gates, max(clocks.values())


def _shown(value):
    return _fingerprint(value) if isinstance(value, QuantumCircuit) else str(value)


def _fingerprint(circuit):
    steps = [(s.name, s.qubits, s.clbits, [*map(_shown, s.params)]) for s in circuit.data]
    return steps, str(circuit.global_phase), copy.deepcopy(circuit.metadata)


def check_pass(circuit, case):
    """The pass alone is exact and keeps all that a circuit carries. Returns its report."""
    before = _fingerprint(circuit)
    manager = PassManager([RUCGSynthesis(case.objective, qubits_initially_zero=case.from_zero)])
    result = manager.run(circuit)
    assert _fingerprint(circuit) == before
    assert (result.name, result.metadata) == (circuit.name, circuit.metadata)
    assert (result.qregs, result.cregs) == (circuit.qregs, circuit.cregs)
    assert set(result.parameters) == set(circuit.parameters)
    assert distance(circuit, result, range(case.size) if case.from_zero else ()) < EXACT
    return manager.property_set["rucg_report"]


def check_transpile(circuit, case):
    """The plugin is right and never worse. Returns False where stock Qiskit itself fails."""
    options = {
        "basis_gates": BASES[case.basis] + CONTROL_FLOW,
        "coupling_map": DEVICES[case.device](case.size),
        "optimization_level": case.level,
        "qubits_initially_zero": case.from_zero,
    }
    try:
        stock = compiled(circuit, "default", **options)
    except (QiskitError, TypeError):  # the latter when its own passes cancel a parameter
        return False
    before = _fingerprint(circuit)
    ours = compiled(circuit, METHODS[case.objective], **options)
    assert _fingerprint(circuit) == before
    assert (ours.name, ours.metadata, ours.cregs) == (circuit.name, circuit.metadata, circuit.cregs)
    assert not breaks_promise(case.objective, whole_cost(ours), whole_cost(stock))
    assert set(stock.parameters) <= set(ours.parameters) <= set(circuit.parameters)
    clean = range(case.size) if case.from_zero else ()
    if distance(circuit, ours, clean, routed=True) < COMPILED:
        return True
    if FLIPS_SIGNS and case.level > 1:
        ours.global_phase += math.pi
        if distance(circuit, ours, clean, routed=True) < COMPILED:
            return True
    assert distance(circuit, stock, clean, routed=True) >= COMPILED
    return False


def check(case):
    """Check one case. Returns the kinds of pattern replaced, and whether stock Qiskit coped."""
    circuit = random_circuit(case.size, case.pieces, case.symbolic)
    report = check_pass(circuit, case)
    return {record.pattern for record in report if record.applied}, check_transpile(circuit, case)
