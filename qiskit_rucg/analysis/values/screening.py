"""One quick look at a circuit's instructions, to see whether the analysis can find anything."""

from __future__ import annotations

import random
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

from ...algebra.angles import EIGHTH, multiple_of
from ...ir.circuit import Circuit, gate_names, opaque_operations
from ...ir.gates import ONE_QUBIT_GATES, TWO_QUBIT_GATES

_KEEP = {"id", "x", "y", "z", "s", "sdg"}
_TURNS = {"t", "tdg", "rz", "p", "u1"}
_PAIRS = {"cz", "cp", "cu1", "crz", "cs", "csdg", "rzz"}
_CONTROLLED = {"crx", "cry", "cu", "cu3", "csx", "ch", "cy"}


class LogicProspect(IntEnum):
    """What the analysis may find: nothing, phases on equal parities, or gates in pairs too."""

    NOTHING = 0
    FOLDING = 1
    PAIRS = 2


def _is_odd_eighth(name: str, params: Sequence[Any]) -> bool:
    if not params:
        return True
    angle = params[1] + params[2] if name in ("u", "u3") else params[0]
    return isinstance(angle, float) and bool((multiple_of(angle, EIGHTH) or 0) % 2)


def screen_for_logic(circuit: Circuit) -> LogicProspect:
    """Follow the values through a circuit of narrow gates; any other gate may hold anything.

    Folding saves a CX only where some parity of two or more atoms comes up twice. A decomposed
    Toffoli has T gates on four such parities, so two on some wire, which then gets an old value
    back. A multiplexer pair has one control twice on one target, with opposite angles.
    """
    names = circuit.view(gate_names)
    is_narrow = names - {""} <= ONE_QUBIT_GATES | TWO_QUBIT_GATES
    if not is_narrow or not all(o.is_fixed or o.bodies for o in circuit.view(opaque_operations)):
        return LogicProspect.PAIRS
    if names.isdisjoint(("cx", "swap", *_CONTROLLED)):
        return LogicProspect.NOTHING
    draw = random.Random(0).getrandbits
    held = [draw(128) for _ in range(circuit.num_qubits)]
    atoms, parities = set(held), set[int]()
    made_under: dict[int, tuple[int, Any]] = {}  # the control and angle of the gate behind an atom
    eighths: dict[int, set[int]] = {}  # the parities on which a wire has had a T gate
    found = LogicProspect.NOTHING
    for name, qubits, params in circuit.entries:
        if name in _KEEP or (not name and params[0].name == "measure"):
            continue
        if name in _TURNS or (name in ("u", "u3") and params[0] == 0):
            if held[qubits[0]] not in atoms and _is_odd_eighth(name, params):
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
            angle = params[0] if params else 0.0
            if (
                isinstance(angle, float)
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
