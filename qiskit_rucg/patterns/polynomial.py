"""Phase polynomials: diagonal unitaries as rotations about parities."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.angles import (
    Angle,
    SymbolicAngle,
    atoms_of,
    drop_zero_terms,
    multiple_of,
    sum_angles,
)
from ..algebra.gf2 import span
from ..algebra.transforms import walsh
from ..algebra.unwrap import spectrum


@dataclass(frozen=True)
class PhasePolynomial:
    """``exp(i phase)`` times ``exp(-i angle Z_mask / 2)`` for each ``mask: angle``."""

    num_qubits: int
    angles: dict[int, Angle]
    phase: Angle = 0.0


class PolynomialBuilder:
    """Collects parities, ANDs and tables over wires that each hold a parity of the inputs.

    Wide ANDs on the same wires share one table, so a lookup table of ``2**k`` gates costs one
    transform and not ``2**k`` of them.
    """

    def __init__(self, num_qubits: int) -> None:
        self._num_qubits = num_qubits
        self._angles: defaultdict[int, list[Angle]] = defaultdict(list)
        self._tables: dict[tuple[int, ...], np.ndarray] = {}

    def add_phase(self, phase: Angle) -> None:
        """Multiply by ``exp(i phase)``."""
        self._angles[0].append(phase * -2.0)

    def add_parity(self, mask: int, angle: Angle) -> None:
        """Multiply by ``exp(-i angle Z_mask / 2)``."""
        self._angles[mask].append(angle)

    def add_and(self, masks: Sequence[int], state: int, phase: Angle) -> None:
        """Multiply by ``exp(i phase)`` where each parity equals its bit of ``state``."""
        if len(masks) <= 3:
            share = phase * (-2.0 / (1 << len(masks)))
            shares = (share, -share)
            for subset, mask in enumerate(span(masks)):
                self._angles[mask].append(shares[(subset & state).bit_count() & 1])
            return
        order = sorted(range(len(masks)), key=masks.__getitem__)
        key = tuple(masks[i] for i in order)
        table = self._table(key, isinstance(phase, SymbolicAngle))
        table[sum((state >> i & 1) << k for k, i in enumerate(order))] += phase

    def add_table(self, masks: Sequence[int], phases: np.ndarray, flips: int = 0) -> None:
        """Multiply by ``exp(i phases[c ^ flips])``, ``c`` being the bits that the parities form."""
        width = len(masks)
        order = sorted(range(width), key=masks.__getitem__)
        if flips:
            phases = phases[np.arange(len(phases)) ^ flips]
        axes = [width - 1 - i for i in reversed(order)]
        table = self._table(tuple(masks[i] for i in order), phases.dtype == object)
        table += phases.reshape([2] * width).transpose(axes).ravel()

    def _table(self, key: tuple[int, ...], symbolic: bool) -> np.ndarray:
        if key not in self._tables:
            self._tables[key] = np.zeros(1 << len(key))
        if symbolic and self._tables[key].dtype != object:
            self._tables[key] = self._tables[key].astype(object)
        return self._tables[key]

    def build(self) -> PhasePolynomial:
        """Return the polynomial, without the parities that cost nothing.

        A parameter whose terms all cancel stays, with coefficient zero, so it can still be bound.
        """
        angles = {m: v[0] if len(v) == 1 else sum_angles(v) for m, v in self._angles.items()}
        atoms = atoms_of(angles.values())
        for key, table in self._tables.items():
            if table.dtype == object:
                atoms |= atoms_of(table)
                coefficients = walsh(table) * (-2.0 / len(table))
            else:
                coefficients = spectrum(table) * -2.0
            for mask, angle in zip(span(key), coefficients.tolist(), strict=True):
                if angle:
                    angles[mask] = angles[mask] + angle if mask in angles else angle
        if atoms:
            angles = {mask: drop_zero_terms(angle) for mask, angle in angles.items()}
        phase = angles.pop(0, 0.0) * -0.5 + _extract_paulis(angles)
        kept = atoms_of(angles.values())
        if lost := {atom: 0.0 for atom in atoms if atom not in kept}:
            angles[1] = SymbolicAngle(lost) + angles.get(1, 0.0)
        return PhasePolynomial(self._num_qubits, angles, phase)


def _extract_paulis(angles: dict[int, Angle]) -> float:
    """Turn rotations by multiples of pi into Z gates on single wires; return the phase left."""
    masks = list(angles)
    turns = np.array(
        [0.5 if isinstance(a, SymbolicAngle) else a / math.pi for a in angles.values()]
    )
    quarters, string = 0, 0
    for index in np.flatnonzero(np.abs(turns - np.round(turns)) < 1e-9).tolist():
        mask = masks[index]
        k = multiple_of(angles[mask], math.pi)
        # On wide tables many angles near the noise floor add up, so only exact zeros go.
        if k is None or (k == 0 and angles[mask] and len(masks) > 4096):
            continue
        del angles[mask]
        quarters -= k
        string ^= mask if k % 2 else 0
    quarters += string.bit_count()
    while string:
        wire = string & -string
        angles[wire] = angles.get(wire, 0.0) + math.pi
        string ^= wire
    return quarters % 4 * math.pi / 2
