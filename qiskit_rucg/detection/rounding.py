"""Leaving out the rotations that Qiskit's levels 2 and 3 would drop from the result in any case.

A smooth table or a wide QFT is then sparse, and gets a network for the terms that are left.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from qiskit import QuantumCircuit, transpile

from ..algebra import gf2
from ..algebra.angles import Angle, Form
from ..patterns.shapes import Fourier, Pattern, PhaseRegion
from .ops import Op
from .reading.readings import Phased

LONE = math.sqrt(6e-12)
"""Qiskit removes a rotation whose average infidelity to the identity, angle²/6, is below 1e-12."""

IN_A_BLOCK = math.sqrt(5e-9)
"""Its two-qubit synthesis allows an infidelity of 1e-9, which for a ZZ rotation is angle²/5."""


class Rounding(NamedTuple):
    """Which later passes drop rotations: those for any gate, and those for two-qubit blocks."""

    gates: bool = False
    blocks: bool = False


@cache
def _block_limit() -> float:
    """Ask the installed Qiskit: in some releases a block gets no more slack than a gate."""
    probe = QuantumCircuit(2)
    probe.rzz(0.99 * IN_A_BLOCK, 0, 1)
    compiled = transpile(probe, basis_gates=["cx", "rz", "sx"], optimization_level=2)
    return LONE if "cx" in compiled.count_ops() else IN_A_BLOCK


def _size(angle: Angle) -> float:
    return math.inf if isinstance(angle, Form) else abs(angle)


def _lost_pairs(ops: Sequence[Op], wires: Sequence[int]) -> set[int]:
    """Return the masks of pairs on which stock Qiskit drops every gate as a two-qubit block."""
    largest: dict[int, float] = {}
    masks = {wire: 1 << i for i, wire in enumerate(wires)}
    for op in ops:
        if len(op.wires) > 1:
            if len(op.wires) > 2 or type(op.reading) is not Phased or op.reading.is_cz:
                return set()  # a term is then no longer a gate's own
            mask = masks[op.wires[0]] | masks[op.wires[1]]
            largest[mask] = largest.get(mask, 0.0) + _size(op.reading.pair[3])
    return {mask for mask, size in largest.items() if size < _block_limit()}


class Rounded(NamedTuple):
    """A pattern less the terms that are dropped.

    Attributes:
        pattern: What is left.
        error: A bound on the change, in operator norm.
        is_fragile: It has terms that stock Qiskit keeps, and would drop from a two-qubit block.
    """

    pattern: Pattern
    error: float = 0.0
    is_fragile: bool = False


def rounded(
    pattern: Pattern, ops: Sequence[Op], wires: Sequence[int], rounding: Rounding
) -> Rounded:
    """Return what is left of the pattern of these operations."""
    if not rounding.gates or not isinstance(pattern, PhaseRegion | Fourier):
        return Rounded(pattern)
    if isinstance(pattern, Fourier):
        angles = {gf2.mask_of(pair): angle for pair, angle in pattern.pairs.items()}
    else:
        angles = pattern.polynomial.angles
    small = {m: _size(a) for m, a in angles.items() if _size(a) < IN_A_BLOCK and m & (m - 1)}
    if not small:
        return Rounded(pattern)
    pairs = _lost_pairs(ops, wires) if rounding.blocks else set()
    lost = {mask: size for mask, size in small.items() if size < LONE or mask in pairs}
    bound = math.fsum(lost.values()) / 2
    if isinstance(pattern, Fourier):
        kept = {pair: a for pair, a in pattern.pairs.items() if gf2.mask_of(pair) not in lost}
        return Rounded(replace(pattern, pairs=kept), bound)
    terms = {mask: angle for mask, angle in angles.items() if mask not in lost}
    is_table = any(len(op.wires) > 2 for op in ops)
    is_fragile = is_table and rounding.blocks and len(lost) < len(small) and _block_limit() > LONE
    region = replace(pattern, polynomial=replace(pattern.polynomial, angles=terms))
    return Rounded(region, bound, is_fragile)
