"""Compute, act, uncompute, with slips that a pairing must notice. Each takes the Writer."""

from qiskit import QuantumCircuit
from qiskit.circuit import library as lib

REVERSIBLE = [lib.CCXGate()] * 5 + [lib.CXGate()] * 2 + [lib.XGate(), lib.SwapGate()]
REVERSIBLE += [lib.CCZGate(), lib.CSwapGate(), lib.RCCXGate(), lib.CZGate(), lib.HGate()]


def _gate(writer, wires):
    """One reversible gate on some of the wires, in one of its spellings."""
    if len(wires) > 3 and writer._chance(0.15):
        count = int(writer.rng.integers(3, len(wires)))
        gate = lib.MCXGate(count, ctrl_state=writer._state(count))
    elif writer._chance(0.1):
        gate = writer._pick([lib.CRYGate, lib.CPhaseGate, lib.RZZGate])(writer._angle())
    else:
        gate = writer._pick([gate for gate in REVERSIBLE if gate.num_qubits <= len(wires)])
    piece = QuantumCircuit(writer.circuit.num_qubits)
    piece.append(gate, writer.rng.permutation(wires)[: gate.num_qubits].tolist())
    return piece.decompose(["ccx"]) if writer._chance(0.15) else piece


def _slip(writer, wires):
    circuit, wire = writer.circuit, writer._pick(wires)
    writer._pick(
        [
            lambda: circuit.h(wire),
            lambda: circuit.x(wire),
            lambda: circuit.t(wire),
            lambda: circuit.rx(writer._angle(), wire),
            lambda: circuit.rz(writer._angle(), wire),
            lambda: circuit.measure(wire, writer._pick(circuit.clbits)),
            lambda: circuit.reset(wire),
            lambda: circuit.compose(_gate(writer, wires), inplace=True),
        ]
    )()


def uncomputed(writer):
    circuit, wires = writer.circuit, writer._wires(3, 7)
    if len(wires) < 2:
        return
    gates = [_gate(writer, wires) for _ in range(writer.rng.integers(1, 8))]
    for gate in gates:
        circuit.compose(gate, inplace=True)
    circuit.cry(writer._angle(), *writer.rng.permutation(wires)[:2].tolist())
    for gate in reversed(gates):
        if writer._chance(0.25):
            _slip(writer, wires)
        circuit.compose(gate.inverse(), inplace=True)


def flips_on_few_targets(writer):
    """Tables, carries and products: many flips meet on the same two targets."""
    circuit, wires = writer.circuit, writer._wires(4, 7)
    if len(wires) < 4:
        return
    controls, half = wires[2:], circuit.copy_empty_like()
    half.global_phase = 0
    for _ in range(writer.rng.integers(2, 9)):
        own = writer.rng.permutation(controls)[: writer._pick([1, 2, 2, 2, 3, 4])].tolist()
        if len(own) == 2 and writer._chance(0.3):
            half.cx(*own)
        half.mcx(own, wires[writer._chance(0.3)], ctrl_state=writer._state(len(own)))
    circuit.compose(half, inplace=True)
    circuit.cry(writer._angle(), *wires[:2])
    if writer._chance():
        _slip(writer, wires)
    circuit.compose(half.inverse(), inplace=True)
