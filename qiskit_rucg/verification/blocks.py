"""Runs of gates on one pair of wires, read as a matrix and so free of how they were written.

A two-qubit unitary is a controlled phase between one-qubit gates exactly if it takes some axis of
its first wire to an axis of that wire alone. Routing may have merged a swap into it.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from . import gates as g
from . import two_qubit
from .gates import ROUNDOFF, SWAP, DenseUnitary, MiterGate, WireUnitary
from .miter import Miter, match_wires

_CLOSE = 1e-10


def collect_blocks(gates: Iterable[MiterGate]) -> list[list[MiterGate]]:
    """Group the gates. A group of several begins and ends with a gate on its two wires."""
    out: list[list[MiterGate]] = []
    last: dict[int, list[MiterGate]] = {}
    pending: dict[int, MiterGate] = {}
    for gate in g.fuse_gates(gates):
        if isinstance(gate, WireUnitary):
            pending[gate.wires[0]] = gate
            continue
        turns = [pending.pop(wire) for wire in gate.wires if wire in pending]
        block = last.get(gate.wires[0]) if len(gate.wires) == 2 else None
        if block and len(block[0].wires) == 2 and block is last.get(gate.wires[1]):
            block += [*turns, gate]
        else:
            out += [[step] for step in (*turns, gate)]
            last.update(dict.fromkeys(gate.wires, out[-1]))
    return out + [[turn] for turn in pending.values()]


def _match_controlled_phase(
    matrix: np.ndarray, a: int, b: int
) -> tuple[list[MiterGate], float] | None:
    """Return a matrix as a controlled phase between one-qubit gates, with the error, if it is."""
    transfer = two_qubit.compute_transfer(matrix.conj().T).reshape(3, 4, 4)
    axes, leaks, _ = np.linalg.svd(transfer[:, :, 1:].reshape(3, 12), full_matrices=False)
    if leaks[2] > _CLOSE:
        return None
    kept = np.array([axes[:, 2], axes[:, 2] @ transfer[:, 1:, 0]])  # an axis of a, and its image
    before, after = np.linalg.eigh((kept @ two_qubit.PAULIS[1:].reshape(3, 4)).reshape(2, 2, 2))[1]
    zero, one = np.einsum("ik,iajb,jk->kab", after.conj(), matrix.reshape(2, 2, 2, 2), before)
    controlled = g.control_matrix(zero.conj().T @ one, (a,), b, ROUNDOFF)
    gates = [g.wrap_matrix(a, before.conj().T), *controlled]
    gates += [g.wrap_matrix(a, after), g.wrap_matrix(b, zero)]
    return gates, float(np.linalg.norm(g.multiply_gates(gates, (a, b)) - matrix))


def rewrite_blocks(gates: list[MiterGate], place: list[int]) -> tuple[list[MiterGate], float]:
    """Rewrite each block that is a controlled phase as one, and return the error too.

    A block that swaps its wires renames them instead, in ``place``.
    """
    out: list[MiterGate] = []
    error = 0.0
    for block in collect_blocks(gates):
        wires, found, swap = block[0].wires, None, False
        if len(wires) == 2 and (len(block) > 1 or isinstance(block[0], DenseUnitary)):
            matrix = g.multiply_gates(block, wires)
            if not (found := _match_controlled_phase(matrix, *wires)):
                swap = bool(found := _match_controlled_phase(SWAP @ matrix, *wires))
        out += g.move_gates(found[0] if found else block, place)
        error += found[1] if found else 0.0
        if swap:
            place[wires[0]], place[wires[1]] = place[wires[1]], place[wires[0]]
    return g.fuse_gates(out), error


def simplify_blocks(miter: Miter) -> tuple[Miter, float]:
    """Return a miter with its blocks rewritten, and how far it is from the old one."""
    place = list(range(miter.width))
    first, error = rewrite_blocks(miter.first, place)
    second, more = rewrite_blocks(miter.second, place)
    second += restore_wire_order(miter, place)
    return replace(miter, first=first, second=second), error + more


def restore_wire_order(miter: Miter, place: list[int]) -> list[MiterGate]:
    """Return swaps that bring each wire back from its place; those that end as zero may stay."""
    bound = [w for w in range(miter.width) if w not in miter.zero or w in (miter.watched or ())]
    return g.build_swaps(match_wires([(place[wire], wire) for wire in bound], miter.width))
