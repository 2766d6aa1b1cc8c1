"""Qiskit's operations as plain gates, by what they hold and never by what they are called."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    ControlModifier,
    Delay,
    InverseModifier,
    Measure,
    ParameterExpression,
    QuantumCircuit,
    Reset,
)
from qiskit.circuit import library as lib
from qiskit.quantum_info import Clifford, Operator
from qiskit.synthesis import QDrift

from ..qiskit_internals import Instruction
from . import gates as g
from .expressions import expand_angle
from .gates import AllOnesPhase, DenseUnitary, MiterGate, Uncheckable, WireUnitary, X

_MAX_POWER_QUBITS = 10
_EPSILON = 1e-14  # the floating-point noise of an eigenvalue
_GENERATORS = np.random.Generator, np.random.RandomState, random.Random
_UNDRAWN = (
    "a circuit has a random product formula, such as QDrift, whose sample is not drawn yet;"
    " draw it with circuit.decompose(), then compile and verify that circuit"
)


class MeasureOrReset(NamedTuple):
    """A measurement into ``bit``, or a reset if that is ``None``."""

    wires: tuple[int, ...]
    bit: int | None


MiterInstruction = MiterGate | MeasureOrReset


def read_circuit(
    circuit: QuantumCircuit, wires: Sequence[int], bits: Sequence[int] = ()
) -> Iterator[MiterInstruction]:
    """Yield the steps of a circuit whose qubits and classical bits have the given numbers."""
    if circuit.has_control_flow_op() or circuit.num_vars:
        raise Uncheckable("a gate cannot be unrolled: it holds control flow or classical variables")
    if circuit.num_qubits != len(wires) or circuit.num_clbits > len(bits):
        raise Uncheckable("a gate cannot be unrolled: its definition has another size")
    place = dict(zip(circuit.qubits, wires, strict=True))
    record = dict(zip(circuit.clbits, bits, strict=False))
    yield read_phase((), circuit.global_phase)
    for step in circuit.data:
        on = tuple([place[qubit] for qubit in step.qubits])
        yield from read_instruction(step, on, [record[bit] for bit in step.clbits])


def read_instruction(
    step: Instruction, on: tuple[int, ...], bits: Sequence[int]
) -> Iterator[MiterInstruction]:
    """Yield the steps of an instruction that is not control flow."""
    if not step.is_standard_gate():
        yield from _read_operation(step.operation, on, bits)
    elif len(on) == 1 and not step.is_parameterized():
        yield g.wrap_matrix(on[0], _check_finite(step.matrix))
    elif (kind := step.operation.base_class) in _STANDARD:
        yield from _STANDARD[kind](on, *step.params)
    else:
        yield from read_circuit(step.operation.definition, on)


def _check_finite(numbers: Any) -> Any:
    if not cmath.isfinite(numbers.sum() if isinstance(numbers, np.ndarray) else numbers):
        raise Uncheckable("a circuit has an angle that is not finite")
    return numbers


def read_phase(wires: tuple[int, ...], angle: Any) -> AllOnesPhase:
    """Return a phase whose angle is a number or an expression."""
    if not isinstance(angle, ParameterExpression) or not angle.parameters:
        return AllOnesPhase(wires, _check_finite(float(angle)))
    constant, slopes = expand_angle(angle)
    return AllOnesPhase(
        wires, _check_finite(constant), {n: _check_finite(s) for n, s in slopes.items()}
    )


def _conjugate_to_y(wire: int, gates: list[MiterGate]) -> list[MiterGate]:
    """Turn rotations about a wire's Z into rotations about its Y."""
    turn = WireUnitary((wire,), g.TO_Z[1])
    return [turn, *gates, *g.invert_gates([turn])]


def _read_u(wires: tuple[int], theta: Any, phi: Any, lam: Any) -> list[MiterGate]:
    tilt = _conjugate_to_y(wires[0], [read_phase(wires, theta)])
    return [read_phase(wires, lam), *tilt, read_phase((), -theta / 2), read_phase(wires, phi)]


_STANDARD: dict[type, Any] = {
    **dict.fromkeys((lib.CXGate, lib.CCXGate, lib.C3XGate), lambda on: g.build_cx(*on)),
    **dict.fromkeys((lib.CZGate, lib.CCZGate), lambda on: [AllOnesPhase(on, math.pi)]),
    **dict.fromkeys(
        (lib.PhaseGate, lib.CPhaseGate, lib.GlobalPhaseGate),
        lambda on, angle: [read_phase(on, angle)],
    ),
    lib.RZGate: lambda on, angle: [read_phase(on, angle), read_phase((), -angle / 2)],
    lib.SwapGate: lambda on: [DenseUnitary(on, g.SWAP)],
    lib.UGate: _read_u,
}


def _read_operation(
    op: Any, on: tuple[int, ...], bits: Sequence[int] = ()
) -> Iterator[MiterInstruction]:
    kind = getattr(op, "base_class", type(op))
    if isinstance(op, (Barrier, Delay)):
        return
    if _is_random(op):
        raise Uncheckable(_UNDRAWN)
    if isinstance(op, lib.MCMTGate):  # building its definition would draw its base gate's sample
        list(_read_operation(op.base_gate, on[-op.base_gate.num_qubits :]))
    if isinstance(op, (Measure, Reset)):
        yield MeasureOrReset((on[0],), bits[0] if bits else None)
    elif kind in (lib.MCXGate, lib.C4XGate):
        before, sign, after = g.build_cx(on[-1])
        yield from (before, *control_gates([sign], on[:-1], op.ctrl_state), after)
    elif kind is lib.MCPhaseGate:
        yield from control_gates([read_phase(on[-1:], op.params[0])], on[:-1], op.ctrl_state)
    elif kind is lib.UnitaryGate:
        yield _read_matrix(op.to_matrix(), on)
    elif kind is lib.PermutationGate:
        yield from g.build_swaps({on[source]: on[i] for i, source in enumerate(op.pattern)})
    elif isinstance(op, AnnotatedOperation):
        yield from _read_annotated(op, on)
    elif isinstance(op, Clifford):
        yield from read_circuit(op.to_circuit(), on)
    elif getattr(op, "definition", None) is not None:
        yield from read_circuit(op.definition, on, bits)
    elif hasattr(op, "__array__"):
        yield _read_matrix(np.asarray(op, dtype=complex), on)
    else:
        raise Uncheckable(f"a circuit cannot be unrolled: {op.name[:80]!r} has no definition")


def _is_random(op: Any) -> bool:
    """Return whether each synthesis of a gate draws a new sample, whatever definition it caches."""
    if not isinstance(op, lib.PauliEvolutionGate):
        return False
    held = getattr(op.synthesis, "__dict__", {}).values()
    return isinstance(op.synthesis, QDrift) or any(isinstance(x, _GENERATORS) for x in held)


def _read_matrix(matrix: np.ndarray, on: tuple[int, ...]) -> MiterGate:
    identity = np.eye(1 << len(on))
    if matrix.shape != identity.shape or not np.allclose(matrix.conj().T @ matrix, identity):
        raise Uncheckable("a circuit has a matrix that is not a unitary on its qubits")
    return g.wrap_matrix(on[0], matrix) if len(on) == 1 else DenseUnitary(on[::-1], matrix)


def read_unitary(circuit: QuantumCircuit, on: Sequence[int]) -> list[MiterGate]:
    """Return the gates of a circuit that holds nothing else."""
    steps = list(read_circuit(circuit, on))
    gates = [step for step in steps if not isinstance(step, MeasureOrReset)]
    if len(gates) < len(steps):
        raise Uncheckable("a circuit cannot be unrolled: it modifies what is not a gate")
    return g.fuse_gates(gates)


def _read_annotated(op: AnnotatedOperation, on: tuple[int, ...]) -> list[MiterGate]:
    size = op.base_op.num_qubits
    base = QuantumCircuit(size)
    base.append(op.base_op, range(size))
    gates = read_unitary(base, on[len(on) - size :])
    for modifier in op.modifiers:
        wires = on[len(on) - size :]
        if isinstance(modifier, InverseModifier):
            gates = g.invert_gates(gates)
        elif isinstance(modifier, ControlModifier):
            size += modifier.num_ctrl_qubits
            controls = on[len(on) - size :][: modifier.num_ctrl_qubits]
            gates = control_gates(gates, controls, modifier.ctrl_state)
        else:
            gates = _raise_gates(gates, wires, modifier.power)
    return gates


def _raise_gates(gates: list[MiterGate], wires: tuple[int, ...], power: float) -> list[MiterGate]:
    if len(wires) <= _MAX_POWER_QUBITS and not g.has_unbound_angle(gates):
        base = Operator(g.multiply_gates(gates, wires[::-1]))
        return [_read_matrix(base.power(power).data, wires)]
    if power != int(power) or abs(power) * len(gates) > 1e7:
        raise Uncheckable("a circuit cannot be unrolled: it has a power of a wide gate")
    return (gates if power > 0 else g.invert_gates(gates)) * abs(int(power))


def control_gates(
    gates: Sequence[MiterGate], controls: tuple[int, ...], state: int
) -> list[MiterGate]:
    """Return gates that act only if the controls hold the bits of ``state``, lowest first."""
    flips: list[MiterGate] = [
        WireUnitary((w,), X) for i, w in enumerate(controls) if not state >> i & 1
    ]
    out = list(flips)
    for gate in gates:
        if isinstance(gate, AllOnesPhase):
            out += [gate._replace(wires=controls + gate.wires)] if gate.angle or gate.slopes else []
        elif isinstance(gate, WireUnitary):
            out += g.control_matrix(g.build_matrix(gate), controls, gate.wires[0], _EPSILON)
        else:
            out += control_gates(decompose_matrix(gate), controls, -1)
    return out + flips


def decompose_matrix(block: DenseUnitary) -> list[MiterGate]:
    """Return a matrix as one-qubit gates and phases, with no rounding but floating point's.

    Qiskit's synthesis would round what is nearly special, so this takes the cosine-sine
    decomposition down to one-qubit gates.
    """
    top, rest = block.wires[0], block.wires[1:]
    if not rest:
        return [g.wrap_matrix(top, block.matrix)]
    if np.array_equal(block.matrix, g.SWAP):
        return [*g.build_cx(top, rest[0]), *g.build_cx(rest[0], top), *g.build_cx(top, rest[0])]
    half = len(block.matrix) // 2
    after, angles, before = scipy.linalg.cossin(block.matrix, half, half, separate=True)
    tilts = _conjugate_to_y(top, _multiplex_rz(2 * angles, top, rest))
    return [*_demultiplex(before, top, rest), *tilts, *_demultiplex(after, top, rest)]


def _demultiplex(pair: Sequence[np.ndarray], top: int, rest: tuple[int, ...]) -> list[MiterGate]:
    """Apply one of two matrices to ``rest``, as ``top`` says."""
    zero, one = pair
    angles, after = g.diagonalize_unitary(zero @ one.conj().T)
    before = np.exp(0.5j * angles)[:, None] * after.conj().T @ one
    twists = _multiplex_rz(-angles, top, rest)
    return [
        *decompose_matrix(DenseUnitary(rest, before)),
        *twists,
        *decompose_matrix(DenseUnitary(rest, after)),
    ]


def _multiplex_rz(angles: np.ndarray, top: int, rest: tuple[int, ...]) -> list[MiterGate]:
    """Rotate ``top`` about Z by the angle that ``rest`` selects."""
    if not rest:
        return [WireUnitary((top,), g.build_rotation(2, float(angles[0])))]
    low, high = np.split(angles, 2)
    mean, gap = (_multiplex_rz(part / 2, top, rest[1:]) for part in (low + high, low - high))
    return [*mean, *g.build_cx(rest[0], top), *gap, *g.build_cx(rest[0], top)]
