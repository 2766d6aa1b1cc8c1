"""One quick look at a circuit's instructions, to see whether the analysis can find anything."""

from __future__ import annotations

import random
from enum import IntEnum
from typing import Any

from qiskit.circuit import QuantumCircuit, Qubit

from ...algebra.angles import EIGHTH, multiple_of
from ...qiskit_internals import STANDARD_GATES

_NARROW = {name for name, gate in STANDARD_GATES.items() if gate.num_qubits < 3}
_NARROW |= {"measure", "reset", "barrier", "delay"}
_KEEP = {"id", "x", "y", "z", "s", "sdg", "measure"}
_TURNS = {"t", "tdg", "rz", "p", "u1"}
_PAIRS = {"cz", "cp", "cu1", "crz", "cs", "csdg", "rzz"}
_CONTROLLED = {"crx", "cry", "cu", "cu3", "csx", "ch", "cy"}


class LogicProspect(IntEnum):
    """What the analysis may find: nothing, phases on equal parities, or gates in pairs too."""

    NOTHING = 0
    FOLDING = 1
    PAIRS = 2


def _is_odd_eighth(name: str, params: list[Any]) -> bool:
    if not params:
        return True
    angle = params[1] + params[2] if name in ("u", "u3") else params[0]
    return type(angle) is float and bool((multiple_of(angle, EIGHTH) or 0) % 2)


def screen_for_logic(circuit: QuantumCircuit) -> LogicProspect:
    """Follow the values through a circuit of narrow gates; any other gate may hold anything.

    Folding saves a CX only where some parity of two or more atoms comes up twice. A decomposed
    Toffoli has T gates on four such parities, so two on some wire, which then gets an old value
    back. A multiplexer pair has one control twice on one target, with opposite angles.
    """
    names = circuit.count_ops().keys()
    if not _NARROW.issuperset(names):
        return LogicProspect.PAIRS
    if names.isdisjoint(("cx", "swap", *_CONTROLLED)):
        return LogicProspect.NOTHING
    draw = random.Random(0).getrandbits
    held: dict[Qubit, int] = {qubit: draw(128) for qubit in circuit.qubits}
    atoms, parities = set(held.values()), set[int]()
    made_under: dict[int, tuple[int, Any]] = {}  # the control and angle of the gate behind an atom
    eighths: dict[Qubit, set[int]] = {}  # the parities on which a wire has had a T gate
    found = LogicProspect.NOTHING
    for instruction in circuit.data:
        name = instruction.name
        if name in _KEEP:
            continue
        qubits = instruction.qubits
        if name in _TURNS or (name in ("u", "u3") and instruction.params[0] == 0):
            if held[qubits[0]] not in atoms and _is_odd_eighth(name, instruction.params):
                eighths.setdefault(qubits[0], set()).add(held[qubits[0]])
        elif name == "cx" or name in _PAIRS:
            parity = held[qubits[0]] ^ held[qubits[1]]
            if len(eighths.get(qubits[1], ())) > 1 and (parity in atoms or parity in parities):
                return LogicProspect.PAIRS
            if parity in parities or (name != "cx" and parity in atoms):
                found = LogicProspect.FOLDING
            elif parity not in atoms:
                parities.add(parity)
            if name == "cx":
                held[qubits[1]] = parity
        elif name == "swap":
            held[qubits[0]], held[qubits[1]] = held[qubits[1]], held[qubits[0]]
        elif name in _CONTROLLED:
            control, target = qubits
            angle = instruction.params[0] if instruction.params else 0.0
            if (
                type(angle) is float
                and angle
                and made_under.get(held[target]) == (held[control], -angle)
            ):
                return LogicProspect.PAIRS
            atoms.add(atom := draw(128))
            held[target], made_under[atom] = atom, (held[control], angle)
        else:
            for qubit in qubits:
                atoms.add(atom := draw(128))
                held[qubit] = atom
                eighths.pop(qubit, None)
    return found
