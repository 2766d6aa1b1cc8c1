"""The gates that a file may use without defining them, and the modifiers."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from importlib.metadata import entry_points
from math import pi
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import (
    CONTROL_FLOW_OP_NAMES,
    AnnotatedOperation,
    CircuitInstruction,
    ControlModifier,
    Gate,
    Operation,
    ParameterExpression,
    QuantumCircuit,
    Qubit,
)
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator

from ...qiskit_internals import STANDARD_GATES
from .refusals import UnsupportedQasmError

MAX_ROOT_QUBITS = 8


class QasmGateMaker(NamedTuple):
    """How to build a gate, and what it takes."""

    build: Callable[..., Operation]
    num_params: int
    num_qubits: int


def defined(name: str, body: QuantumCircuit, params: Sequence[Any] = ()) -> Gate:
    """Return a gate with this definition."""
    gate = Gate(name, body.num_qubits, list(params))
    gate.definition = body
    return gate


def _sequence(name: str, width: int, *steps: tuple[Operation, Sequence[int]]) -> Gate:
    body = QuantumCircuit(width)
    for gate, wires in steps:
        body.append(gate, wires)
    return defined(name, body, sorted(body.parameters, key=str))


def _phase_on(state: str) -> Callable[[Any], Gate]:
    flips = [(lib.XGate(), [wire]) for wire, bit in enumerate(state) if bit == "0"]
    return lambda a: _sequence(
        f"cphaseshift{state}", 2, *flips, (lib.CPhaseGate(a), [0, 1]), *flips
    )


def _pswap(a: Any) -> Gate:
    link = lib.CXGate(), [0, 1]
    return _sequence("pswap", 2, link, (lib.PhaseGate(a), [1]), link, (lib.SwapGate(), [0, 1]))


def _ms(a: Any, b: Any, angle: Any) -> Gate:
    def turns(sign: int) -> list[tuple[Operation, Sequence[int]]]:
        return [(lib.RZGate(sign * a), [0]), (lib.RZGate(sign * b), [1])]

    return _sequence("ion_ms", 2, *turns(-1), (lib.RXXGate(angle), [0, 1]), *turns(1))


_BRAKET: dict[str, Callable[..., Gate]] = {
    **{f"cphaseshift{state}": _phase_on(state) for state in ("00", "01", "10")},
    "xy": lambda a: lib.XXPlusYYGate(-a),
    "pswap": _pswap,
    "gpi": lambda a: lib.UGate(pi, a, pi - a),
    "gpi2": lambda a: lib.RGate(pi / 2, a),
    "ms": _ms,
}
_PYTKET: dict[str, Callable[..., Gate]] = {
    "ZZ": lambda: lib.RZZGate(pi / 2),
    "Rxxyyzz": lambda a, b, c: _sequence(
        "rxxyyzz", 2, (lib.RXXGate(a), [0, 1]), (lib.RYYGate(b), [0, 1]), (lib.RZZGate(c), [0, 1])
    ),
    "c3x": lambda: lib.C3XGate(),
    "c4x": lambda: lib.C4XGate(),
}
_SYNONYMS = {
    **{"Rz": "rz", "U1q": "r", "RZZ": "rzz", "rc3x": "rcccx", "c3sqrtx": "c3sx"},
    **{"U": "u", "CX": "cx", "phase": "p", "cphase": "cp", "gphase": "global_phase"},
    **{"i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "cv": "csx", "prx": "r"},
    **{"cnot": "cx", "ccnot": "ccx", "phaseshift": "p", "cphaseshift": "cp"},
    **{"xx": "rxx", "yy": "ryy", "zz": "rzz"},
}


def _maker(build: Callable[..., Gate]) -> QasmGateMaker:
    count = len(inspect.signature(build).parameters)
    return QasmGateMaker(build, count, build(*[0.0] * count).num_qubits)


STANDARD = {
    name: QasmGateMaker(gate.base_class, len(gate.params), gate.num_qubits)
    for name, gate in lib.get_standard_gate_name_mapping().items()
    if name in STANDARD_GATES
}
KNOWN = {
    **STANDARD,
    **{other: STANDARD[name] for other, name in _SYNONYMS.items()},
    **{name: _maker(build) for name, build in (_BRAKET | _PYTKET).items()},
}
RESERVED = {
    *lib.get_standard_gate_name_mapping(),
    *CONTROL_FLOW_OP_NAMES,
    *(plugin.name.partition(".")[0] for plugin in entry_points(group="qiskit.synthesis")),
    *("break_loop", "continue_loop", "store", "snapshot", "unitary"),
    *("pauli_product_measurement", "pauli_product_rotation"),
}
"""Qiskit goes by these names, whatever the definition. A file's own gate must not keep one."""


def is_standard(name: str, maker: QasmGateMaker, up_to_phase: bool = False) -> bool:
    """Say whether a file's gate is the standard one of its name, at two generic sets of angles."""
    standard = STANDARD.get(name)
    if standard is None or standard[1:] != maker[1:]:
        return False
    for angles in np.random.default_rng(0).uniform(-7, 7, (2, maker.num_params)).tolist():
        own, theirs = (Operator(m.build(*angles)).data for m in (maker, standard))
        phase = np.vdot(theirs, own) / len(own) if up_to_phase else 1
        if abs(abs(phase) - 1) > 1e-12 or np.abs(own - phase * theirs).max() > 1e-12:
            return False
    return True


def _is_built_in(gate: Operation) -> bool:
    return CircuitInstruction(gate).is_standard_gate()


def inverse(gate: Operation) -> Operation:
    """Return the gate under ``inv @``."""
    inverted = gate.inverse()
    if type(inverted) is Gate and inverted.name in RESERVED:
        return defined(f"{inverted.name}_", inverted.definition, inverted.params)
    return inverted


_ROTATIONS = {"global_phase", "p", "u1", "cp", "cu1", "rx", "ry", "rz", "crx", "cry", "crz"}
_ROTATIONS |= {"rxx", "ryy", "rzz", "rzx"}
_PHASES = {"z": pi, "s": pi / 2, "sdg": -pi / 2, "t": pi / 4, "tdg": -pi / 4}


def repeats(gate: Operation, exponent: float) -> int:
    """Return how many copies of the gate its power takes."""
    is_closed = _is_built_in(gate) and (gate.name in _ROTATIONS or gate.name in _PHASES)
    return 1 if is_closed or exponent % 1 else abs(int(exponent))


def power(gate: Operation, exponent: float) -> Operation:
    """Return the gate under ``pow @``. A fraction scales eigenphases that lie in (-pi, pi]."""
    name = gate.name if _is_built_in(gate) else ""
    if name in _PHASES:
        return lib.PhaseGate(_PHASES[name] * exponent)
    if exponent % 1 and any(isinstance(value, ParameterExpression) for value in gate.params):
        raise UnsupportedQasmError("a fractional power of a gate with unbound angles")
    if name in _ROTATIONS and (exponent % 1 == 0 or abs(gate.params[0]) < pi):
        return gate.base_class(gate.params[0] * exponent)
    if exponent % 1 == 0:
        qubits = [Qubit() for _ in range(gate.num_qubits)]
        copy = CircuitInstruction(gate if exponent >= 0 else inverse(gate), qubits)
        body = QuantumCircuit.from_instructions([copy] * abs(int(exponent)), qubits=qubits)
        return defined(f"{gate.name}_power", body, sorted(body.parameters, key=str))
    if gate.num_qubits > MAX_ROOT_QUBITS:
        raise UnsupportedQasmError(f"a fractional power of a gate on over {MAX_ROOT_QUBITS} qubits")
    root = Operator(gate).power(exponent, assume_unitary=True).data
    return lib.UnitaryGate(root) if gate.num_qubits else lib.GlobalPhaseGate(np.angle(root[0, 0]))


_UNDER_CONTROLS = {"cx": "x", "ccx": "x", "cz": "z", "ccz": "z", "cp": "p", "cswap": "swap"}
_UNDER_CONTROLS |= {"crx": "rx", "cry": "ry", "crz": "rz", "cy": "y", "ch": "h"}


def controlled(gate: Operation, states: list[bool]) -> Operation:
    """Return the gate under ``ctrl @`` and ``negctrl @``; each control acts in its given state."""
    name = gate.name if _is_built_in(gate) else ""
    if name == "global_phase":
        *states, last = states
        flip = (lib.XGate(), [0])
        gate = lib.PhaseGate(gate.params[0])
        gate = gate if last else _sequence("open_phase", 1, flip, (gate, [0]), flip)
        return controlled(gate, states) if states else gate
    if name in _UNDER_CONTROLS:
        states = states + [True] * gate.num_ctrl_qubits
        gate = STANDARD[_UNDER_CONTROLS[name]].build(*gate.params)
    state = sum(bit << i for i, bit in enumerate(states))
    if name in _UNDER_CONTROLS or name in _UNDER_CONTROLS.values():
        return gate.control(len(states), ctrl_state=state, annotated=True)
    return AnnotatedOperation(gate, ControlModifier(len(states), state))
