"""Keeping small rotations away from the places where Qiskit rounds far more coarsely."""

from __future__ import annotations

import math
from collections.abc import Collection

from ...algebra.limits import ATOL
from ...ir.gate_list import GateList
from ...ir.gates import GateEntry


def protected(gates: GateList, limit: float) -> GateList | None:
    """Break up each ``cx · rz · cx`` that Qiskit would round; ``None`` if one must stay.

    One of the two CX trades places with a neighbour, on another pair, that commutes with it.
    """
    entries = _cancelled(gates.finished().entries)
    for index, (name, wires, params) in enumerate(entries):
        if name != "rz" or not isinstance(params[0], float) or not _is_fragile(params[0], limit):
            continue
        opening = _nearest(entries, index, -1, wires)
        if opening is None or entries[opening][0] != "cx" or entries[opening][1][1] != wires[0]:
            continue
        closing = _nearest(entries, opening, 1, entries[opening][1])
        if closing is None or entries[closing] != entries[opening]:
            continue
        if not _move(entries, closing, 1) and not _move(entries, opening, -1):
            return None
    out = GateList(gates.num_qubits)
    out.entries, out.phases = entries, list(gates.phases)
    return out


def has_small_control(gates: GateList, limit: float) -> bool:
    """Say whether a wire serves as a control right after a Z rotation below the limit."""
    small: set[int] = set()
    for name, wires, params in gates.finished().entries:
        if name == "cx" and wires[0] in small:
            return True
        small -= set(wires)
        if name == "rz" and isinstance(params[0], float) and abs(params[0]) < limit:
            small.add(wires[0])
    return False


def _cancelled(entries: list[GateEntry]) -> list[GateEntry]:
    """Remove the pairs of CX that Qiskit would, since a block may form where they were."""
    out: list[GateEntry] = []
    for entry in entries:
        twin = _twin(out, entry) if entry[0] == "cx" else None
        if twin is None:
            out.append(entry)
        else:
            del out[twin]
    return out


def _twin(entries: list[GateEntry], gate: GateEntry) -> int | None:
    """Return the place of an equal CX that commutes with everything after it."""
    control, target = gate[1]
    for place in reversed(range(len(entries))):
        name, wires, _ = entries[place]
        if entries[place] == gate:
            return place
        if target in wires and (name != "cx" or wires[0] == target):
            break
        if control in wires and name != "rz" and (name != "cx" or wires[1] == control):
            break
    return None


def _is_fragile(angle: float, limit: float) -> bool:
    """Say whether an angle is within the limit of one that needs fewer CX."""
    return abs(angle) < limit or ATOL < abs(math.remainder(angle, math.pi / 2)) < limit


def _nearest(entries: list[GateEntry], index: int, step: int, wires: Collection[int]) -> int | None:
    """Return the place of the next gate on any of the wires, Z rotations aside."""
    for place in range(index + step, len(entries) if step > 0 else -1, step):
        name, own, _ = entries[place]
        if name != "rz" and any(wire in wires for wire in own):
            return place
    return None


def _move(entries: list[GateEntry], index: int, step: int) -> bool:
    """Move a CX past its next neighbour, if that shares just its control or just its target."""
    control, target = entries[index][1]
    place = _nearest(entries, index, step, (control, target))
    if place is None or entries[place][0] != "cx":
        return False
    other = entries[place][1]
    crossed = (entries[between][1] for between in range(index + step, place, step))
    if (other[0] == control) == (other[1] == target) or (target,) in crossed:
        return False
    entries.insert(place, entries.pop(index))
    return True
