"""Fewer T gates among rotations that commute, by TOHPE (Vandaele, arXiv 2407.08695).

Commuting eighth turns are a set of parities, and up to Clifford gates only the cubic form of that
set matters. If an even subset holds every pair of bits an even number of times, the same vector
may be added to all its members. The vector is chosen to make members equal others, and vanish.

For example, the 15 parities of four bits have the cubic form zero, so their 15 T gates all go. The
work is bounded by a budget that grows in proportion to the T count.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce

from ...algebra import gf2
from ...algebra.angles import EIGHTH, Angle, count_eighths
from ...algebra.gf2 import Basis
from ...algebra.paulis import Pauli, PauliRotation, multiply_paulis, rotation_about

_FEWEST_RELATIONS = 4
"""Such a subset has seven distinct members or more, and at most half of them are independent."""

_CELLS, _PAIRS = (80_000, 128), (1_200_000, 20)
"""The work that takes about a second, and that which each T gate adds. So every T gate can be
rebuilt in a piece of up to 128 wires."""


class WorkBudget:
    """The work that may still be done: about a second, and more in proportion to the T count.

    Attributes:
        cells: Rotations times wires, to rebuild.
        pairs: Pairs of parities, to compare.
    """

    def __init__(self, t_count: int) -> None:
        self.cells = _CELLS[0] + _CELLS[1] * t_count
        self.pairs = _PAIRS[0] + _PAIRS[1] * t_count


def reduce_t_count(
    rotations: Sequence[PauliRotation], size: int, budget: WorkBudget
) -> tuple[list[PauliRotation], list[PauliRotation], float] | None:
    """Rewrite commuting rotations by odd multiples of pi / 4; ``None`` if none can be saved.

    Returns:
        Fewer such rotations, Clifford rotations that commute with them, and a global phase.
    """
    span, basis, terms = Basis(), list[Pauli](), []
    for rotation in rotations:
        mask = span.add(rotation.x << size | rotation.z, 1 << len(basis))
        if mask is None:
            mask = 1 << len(basis)
            basis.append(rotation.pauli())
        terms.append(mask)
    if len(set(terms)) == len(terms) < len(basis) + _FEWEST_RELATIONS:
        return None
    masks = reduce_parities(terms, len(basis), budget)
    if len(masks) == len(terms):
        return None

    def turn(mask: int, angle: Angle) -> PauliRotation:
        return rotation_about(reduce(multiply_paulis, [basis[i] for i in gf2.bits(mask)]), angle)

    owed = [(mask, -1) for mask in masks]
    for mask, rotation in zip(terms, rotations, strict=True):
        owed.append((mask, count_eighths(turn(mask, rotation.angle).angle) or 0))
    quarters = _as_quarter_turns(owed, len(basis))
    phase = (2 * sum(quarters.values()) - sum(k for _, k in owed)) * EIGHTH / 2
    cliffords = [turn(mask, k * math.pi / 2) for mask, k in quarters.items()]
    return [turn(mask, EIGHTH) for mask in masks], cliffords, phase


def _as_quarter_turns(terms: Sequence[tuple[int, int]], width: int) -> dict[int, int]:
    """Write a Clifford phase, ``pi / 4`` times a weighted sum of parities, with few S gates."""
    quarters: Counter[int] = Counter()
    holders = gf2.transposed([mask for mask, _ in terms], width)
    ones, twos = (gf2.mask_of(i for i, (_, k) in enumerate(terms) if k & b) for b in (1, 2))
    for i, own in enumerate(holders):
        quarters[1 << i] += sum(terms[t][1] for t in gf2.bits(own)) // 2
        shared = [own & other for other in holders[:i]]
        weights = [(both & ones).bit_count() // 2 + (both & twos).bit_count() for both in shared]
        if partners := gf2.mask_of(j for j, weight in enumerate(weights) if weight % 2):
            quarters.update({1 << i: 1, partners: 1, partners | 1 << i: -1})  # CZ with them all
    return {mask: (k + 1) % 4 - 1 for mask, k in quarters.items() if k % 4}


def reduce_parities(masks: Sequence[int], width: int, budget: WorkBudget) -> list[int]:
    """Return at most as many parities that have the same cubic form."""
    found = [mask for mask, count in Counter(masks).items() if count % 2]
    square = cache(_square)
    while budget.pairs > 0:
        budget.pairs -= len(found) * width
        present = dict.fromkeys(found)
        for subset in sorted(_find_movable_subsets(found, square), key=len):
            if budget.pairs > 0 and all(mask in present for mask in subset):
                _move(subset, present, budget)
        if len(present) == len(found):
            break
        found = list(present)
    return found


def _square(mask: int) -> int:
    """Return the pairs of bits that a parity holds, as one vector."""
    return sum([(mask & (2 << bit) - 1) << bit * (bit + 1) // 2 for bit in gf2.bits(mask)])


def _find_movable_subsets(
    masks: Sequence[int], square: Callable[[int], int]
) -> Iterator[list[int]]:
    """Yield a basis of the subsets in which every pair of bits occurs an even number of times."""
    span = Basis()
    for i, mask in enumerate(masks):
        if (others := span.add(square(mask), 1 << i)) is not None:
            yield [masks[j] for j in gf2.bits(others | 1 << i)]


def _move(subset: list[int], present: dict[int, None], budget: WorkBudget) -> None:
    """Add to the subset the vector that saves most, if one saves any. Zero costs nothing."""
    inside = set(subset)
    outside = [mask for mask in present if mask not in inside]
    padded = len(subset) % 2
    budget.pairs -= len(subset) * len(outside)
    meetings = Counter([a ^ b for a in subset + [0] * padded for b in outside])

    def saving(shift: int) -> int:
        # An odd subset is padded with zero, which then costs one; a member may become zero.
        return 2 * meetings[shift] + (shift in inside) - padded

    most = max(meetings.values(), default=0)
    commonest = [list(meetings)[list(meetings.values()).index(most)]] if most else []
    shift = max([*subset, *commonest], key=saving)
    if saving(shift) <= 0:
        return
    for mask in subset:
        del present[mask]
    for mask in [*subset, *[0] * padded]:
        if mask ^ shift in present:
            del present[mask ^ shift]
        elif mask != shift:
            present[mask ^ shift] = None
