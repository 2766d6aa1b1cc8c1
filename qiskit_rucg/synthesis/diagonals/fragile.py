"""Keeping small rotations out of two-qubit blocks, where Qiskit rounds far more coarsely."""

from __future__ import annotations

from collections.abc import Collection

from ..gate_list import Entry, GateList


def protected(gates: GateList, limit: float) -> GateList | None:
    """Break up each ``cx · rz · cx`` whose angle is below the limit; ``None`` if one must stay.

    One of the two CX trades places with a neighbour, on another pair, that commutes with it.
    """
    entries = list(gates.finished().entries)
    for index, (name, wires, params) in enumerate(entries):
        if name != "rz" or not isinstance(params[0], float) or abs(params[0]) >= limit:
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


def _nearest(entries: list[Entry], index: int, step: int, wires: Collection[int]) -> int | None:
    """Return the place of the next gate on any of the wires, Z rotations aside."""
    for place in range(index + step, len(entries) if step > 0 else -1, step):
        name, own, _ = entries[place]
        if name != "rz" and any(wire in wires for wire in own):
            return place
    return None


def _move(entries: list[Entry], index: int, step: int) -> bool:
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
