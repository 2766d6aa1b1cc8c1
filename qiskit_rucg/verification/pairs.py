"""Rows of gates on one pair of wires, read as a whole and so free of how they were written."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import scipy.linalg

from . import gates as g
from . import two_qubit
from .gates import ROUNDOFF, SWAP, AllOnesPhase, DenseUnitary, MiterGate, WireUnitary
from .prepare import Miter, matching

_CLOSE = 1e-10


def rows(gates: Iterable[MiterGate]) -> list[list[MiterGate]]:
    """Group the gates. A group of several begins and ends with a gate on its two wires."""
    out: list[list[MiterGate]] = []
    last: dict[int, list[MiterGate]] = {}
    pending: dict[int, MiterGate] = {}
    for gate in g.fused(gates):
        if isinstance(gate, WireUnitary):
            pending[gate.wires[0]] = gate
            continue
        turns = [pending.pop(wire) for wire in gate.wires if wire in pending]
        row = last.get(gate.wires[0]) if len(gate.wires) == 2 else None
        if row and len(row[0].wires) == 2 and row is last.get(gate.wires[1]):
            row += [*turns, gate]
        else:
            out += [[step] for step in (*turns, gate)]
            last.update(dict.fromkeys(gate.wires, out[-1]))
    return out + [[turn] for turn in pending.values()]


def _as_phase(matrix: np.ndarray, a: int, b: int) -> tuple[list[MiterGate], float] | None:
    """Return a matrix as a controlled phase between one-qubit gates, with the error, if it is."""
    transfer = two_qubit.transfer(matrix.conj().T).reshape(3, 4, 4)
    axes, leaks, _ = np.linalg.svd(transfer[:, :, 1:].reshape(3, 12), full_matrices=False)
    if leaks[2] > _CLOSE:
        return None
    kept = np.array([axes[:, 2], axes[:, 2] @ transfer[:, 1:, 0]])  # an axis of a, and its image
    before, after = np.linalg.eigh((kept @ two_qubit.PAULIS[1:].reshape(3, 4)).reshape(2, 2, 2))[1]
    zero, one = np.einsum("ik,iajb,jk->kab", after.conj(), matrix.reshape(2, 2, 2, 2), before)
    values, basis = scipy.linalg.schur(zero.conj().T @ one, output="complex", check_finite=False)
    low, high = np.angle(values.diagonal()).tolist()
    angle = math.remainder(high - low, 2 * math.pi)
    gates: list[MiterGate] = [
        g.turn(a, before.conj().T),
        g.turn(b, basis.conj().T),
        AllOnesPhase((a,), low),
    ]
    if abs(angle) > ROUNDOFF:
        gates.append(AllOnesPhase((a, b), math.pi if math.pi - abs(angle) < ROUNDOFF else angle))
    gates += [g.turn(a, after), g.turn(b, zero @ basis)]
    return gates, float(np.linalg.norm(g.product(gates, (a, b)) - matrix))


def unswapped(miter: Miter) -> tuple[Miter, float]:
    """Rewrite each row that is a controlled phase as one, and rename the wires at each swap.

    Returns the new miter, and how far it is from the old one.
    """
    place, error, halves = list(range(miter.width)), 0.0, []
    for half in (miter.first, miter.second):
        out: list[MiterGate] = []
        for row in rows(half):
            wires, found, swap = row[0].wires, None, False
            if len(wires) == 2 and (len(row) > 1 or isinstance(row[0], DenseUnitary)):
                matrix = g.product(row, wires)
                if not (found := _as_phase(matrix, *wires)):
                    swap = bool(found := _as_phase(SWAP @ matrix, *wires))
            out += g.moved(found[0] if found else row, place)
            error += found[1] if found else 0.0
            if swap:
                place[wires[0]], place[wires[1]] = place[wires[1]], place[wires[0]]
        halves.append(out)
    second = g.fused(halves[1]) + homecoming(miter, place)
    return replace(miter, first=g.fused(halves[0]), second=second), error


def homecoming(miter: Miter, place: list[int]) -> list[MiterGate]:
    """Return swaps that bring each wire back from its place; those that end as zero may stay."""
    wires = list(range(miter.width))
    bound = [wire for wire in wires if wire not in miter.zero or wire in (miter.watched or ())]
    wishes = [(place[wire], wire) for wire in bound] + [(wire, wire) for wire in wires]
    return g.swaps(matching(wishes, wires))
