"""From steps back to a circuit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cache
from operator import itemgetter
from typing import Any

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit
from qiskit.circuit.library import MCXGate

from ...algebra.angles import (
    EIGHTH,
    Angle,
    SymbolicAngle,
    drop_zero_terms,
    multiple_of,
    split_for_qiskit,
    sum_angles,
    to_angle,
    to_parameter,
)
from ...analysis.values.program import GateBody, LogicGate, LogicProgram
from ...ir.gate_list import GateEntry
from ...qiskit_internals import STANDARD_GATES, appender
from .schedule import schedule_for_depth, shape_of

_EIGHTHS = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))
_NAMES = {"flip": ("x", "cx", "ccx"), "sign": ("z", "cz", "ccz"), "h": ("h",)}


class _Spelling:
    """Spells steps as standard gates, and collects the global phase that this leaves."""

    def __init__(self, native_rzz: bool, as_p: bool) -> None:
        self.native_rzz, self.as_p = native_rzz, as_p
        self.phases: list[Angle] = []

    def turn(self, wire: int, angle: Angle) -> list[GateEntry]:
        eighths = multiple_of(angle, EIGHTH)
        if eighths is not None or self.as_p:
            self.phases.append(angle * -0.5)
        if eighths is not None:
            return [(name, (wire,), ()) for name in _EIGHTHS[eighths % 8]]
        parts = split_for_qiskit(angle) if isinstance(angle, SymbolicAngle) else [angle]
        return [("p" if self.as_p else "rz", (wire,), (part,)) for part in parts]

    def pair(self, a: int, b: int, angle: Angle) -> list[GateEntry]:
        quarters = multiple_of(angle, math.pi / 2)
        if quarters is not None:
            self.phases.append(angle / 2)
            link: list[GateEntry] = [("cz", (a, b), ())] * (quarters % 2)
            return [*link, *self.turn(a, angle), *self.turn(b, angle)]
        if self.native_rzz:
            parts = split_for_qiskit(angle) if isinstance(angle, SymbolicAngle) else [angle]
            return [("rzz", (a, b), (part,)) for part in parts]
        return [("cx", (a, b), ()), *self.turn(b, angle), ("cx", (a, b), ())]

    def gates(self, step: LogicGate) -> list[GateEntry]:
        wires = step.wires
        if step.angles:
            self.phases.append(step.angles[0])
            gates = [g for i, w in enumerate(wires) for g in self.turn(w, step.angles[i + 1])]
            return gates + self.pair(*wires, step.angles[3]) if len(wires) == 2 else gates
        if len(wires) <= 3:
            return [(_NAMES[step.kind][len(wires) - 1], wires, ())]
        frame: list[GateEntry] = [("h", wires[-1:], ())] if step.kind == "sign" else []
        return [*frame, ("wide", wires, ()), *frame]


@cache
def _times(body: GateBody) -> list[int]:
    """Give each gate its layer; a one-qubit gate goes with the nearest CX on its wire."""
    links = [wires for _, wires, _ in body.gates if len(wires) == 2]
    latest = {wire: layer for layer, link in reversed(list(enumerate(links))) for wire in link}
    times, layer = [], 0
    for _, wires, _ in body.gates:
        if len(wires) == 2:
            latest[wires[0]] = latest[wires[1]] = layer
            layer += 1
        times.append(latest[wires[0]])
    return times


def _timed(program: LogicProgram, spelling: _Spelling, reorder: bool) -> Iterator[tuple[int, Any]]:
    """Yield each gate or operation with its time: odd inside a layer, even between two."""
    steps = program.steps
    places = (
        schedule_for_depth(steps, program.size) if reorder else [(s, 0, s.wires) for s in steps]
    )
    for step, start, wires in places:
        time = 2 * start + bool(shape_of(step).length) if reorder else 0
        if (body := step.body) is not None:
            spelling.phases.append(body.phase)
            layers = _times(body) if time % 2 else [0] * len(body.gates)
            for (name, own, params), layer in zip(body.gates, layers, strict=True):
                yield time + 2 * layer, (name, tuple([wires[slot] for slot in own]), params)
        elif step.op is not None and step.kind not in _NAMES:
            yield time, step.op
        else:
            for gate in spelling.gates(step):
                yield time, gate


def written(
    program: LogicProgram,
    shell: QuantumCircuit,
    *,
    native_rzz: bool = False,
    as_p: bool = False,
    reorder: bool = True,
) -> QuantumCircuit:
    """Return the program on the bits of ``shell``, whose global phase it adds to.

    Args:
        program: The steps.
        shell: The circuit that they were read from.
        native_rzz: Write a ZZ rotation as one gate.
        as_p: Write Z rotations as phase gates.
        reorder: Schedule for depth.
    """
    circuit = shell.copy_empty_like()
    spelling = _Spelling(native_rzz, as_p)
    append, qubits = appender(circuit), circuit.qubits
    standard: Callable[..., Any] = CircuitInstruction.from_standard
    made: dict[GateEntry, CircuitInstruction] = {}
    for _, gate in sorted(_timed(program, spelling, reorder), key=itemgetter(0)):
        if type(gate) is not tuple:
            for leaf in gate.leaves():
                if leaf.instruction is not None:
                    append(leaf.instruction if leaf.parent is None else leaf.placed(qubits))
            continue
        name, wires, params = gate
        if params or (instruction := made.get(gate)) is None:
            own: tuple[Qubit, ...] = tuple([qubits[wire] for wire in wires])
            if name == "wide":
                instruction = CircuitInstruction(MCXGate(len(wires) - 1), own)
            else:
                instruction = standard(STANDARD_GATES[name], own, params)
            if not params:
                made[gate] = instruction
        append(instruction)
    phase = sum_angles([to_angle(shell.global_phase), *program.phases, *spelling.phases])
    circuit.global_phase = to_parameter(drop_zero_terms(phase))
    if circuit.num_parameters < shell.num_parameters:
        # A parameter that was only in phases which cancel must still be there to be bound.
        for symbol in sorted(set(shell.parameters) - set(circuit.parameters), key=str):
            for angle in (-symbol, symbol):
                circuit.data.insert(0, standard(STANDARD_GATES["rz"], (qubits[0],), (angle,)))
    return circuit
