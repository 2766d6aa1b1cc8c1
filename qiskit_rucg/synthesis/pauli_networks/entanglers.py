"""The nine entanglers on a pair of wires, and scheduling them for depth.

A Pauli string has a *letter* on each wire: 0 to 3 for I, X, Z and Y, so that a product is an XOR.
The entangler ``C(P, Q)`` applies ``Q`` to one wire if ``P`` is -1 on the other. CZ is ``C(Z, Z)``,
and each of the others is a CZ between one-qubit Clifford gates. A search among them therefore needs
no one-qubit gates.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ...algebra import gf2
from ...algebra.paulis import PauliRotation
from ...ir.depth import Cost, cost_of

X, Z, Y = 1, 2, 3
LETTER_PAIRS = list(product((X, Z, Y), repeat=2))


def _conjugate(first: int, second: int, p: int, q: int) -> tuple[int, int]:
    return first ^ p * (second not in (0, q)), second ^ q * (first not in (0, p))


IMAGES = np.array(
    [[_conjugate(a, b, *pair) for a in range(4) for b in range(4)] for pair in LETTER_PAIRS],
    np.uint8,
)
"""``IMAGES[k, 4 * a + b]`` are the two letters that entangler ``k`` makes of ``a`` and ``b``."""

_PASSES = 4
"""Scheduling packs the gates to either end in turn, and gains nothing more after this."""


class NetworkStep(NamedTuple):
    """An entangler on two wires; or on one, the rotation of that ``row``."""

    wires: tuple[int, ...]
    letters: tuple[int, ...]
    row: int = -1


def letters_of(rotations: Sequence[PauliRotation], size: int) -> np.ndarray:
    """Return the strings' letters, with a line for each wire and a column for each string."""
    x = gf2.to_matrix([rotation.x for rotation in rotations], size)
    z = gf2.to_matrix([rotation.z for rotation in rotations], size)
    return np.ascontiguousarray((x | z << 1).T)


def apply_entangler(letters: np.ndarray, step: NetworkStep) -> None:
    """Push some strings through an entangler, in place and without their signs."""
    a, b = step.wires
    p, q = step.letters
    letters[[a, b]] = IMAGES[LETTER_PAIRS.index((p, q)), 4 * letters[a] + letters[b]].T


def network_cost(steps: Iterable[NetworkStep], size: int) -> Cost:
    """Return the count and the depth of the entanglers."""
    return cost_of([(s.wires[0], s.wires[1]) for s in steps if s.row < 0], size)


def schedule_network(steps: Sequence[NetworkStep], size: int) -> list[NetworkStep]:
    """Reorder the steps for depth. Two commute if their letters agree on each shared wire."""
    for _ in range(_PASSES):
        steps = _pack(steps, size)[::-1]
    return list(steps)


def _pack(steps: Sequence[NetworkStep], size: int) -> list[NetworkStep]:
    """Put each entangler in the first layer in which its wires are free and it may run."""
    letter, start, end, busy = ([0] * size for _ in range(4))
    times = []
    for wires, letters, row in steps:
        for wire, own in zip(wires, letters, strict=True):
            if letter[wire] != own:  # a new run of steps that commute on this wire
                letter[wire], start[wire] = own, end[wire]
        if row >= 0:
            times.append(2 * start[wires[0]] - 1)
            continue
        a, b = wires
        layer = max(start[a], start[b])
        taken = (busy[a] | busy[b]) >> layer
        layer += (~taken & taken + 1).bit_length() - 1
        for wire in wires:
            busy[wire] |= 1 << layer
            end[wire] = max(end[wire], layer + 1)
        times.append(2 * layer)
    return [steps[i] for i in sorted(range(len(steps)), key=times.__getitem__)]
