"""The prefix and suffix scheme, for sparse sets of parities.

Each parity is a word on the low half of the wires, its *prefix*, plus one on the high half, its
*suffix*. The suffixes are partitioned into linearly independent sets. In each round the high wires
hold one such set, and each of them walks through the prefixes of its suffix, all at once. All ``T``
parities of weight up to ``k`` take depth ``O(T / n)``. On four wires, ``x0 + x2`` and ``x1 + x3``
share a round:

    >>> sparse_rounds([0b0101, 0b1010], 4)
    [(1, 3), (0, 2), (1, 3), (0, 2)]

Reference: Lemmas 5 to 7 and Theorems 4 and 5 of Xu et al., https://arxiv.org/abs/2512.08675.
"""

from __future__ import annotations

import random
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ...algebra import gf2
from ...ir.depth import advance_past_pairs
from ...patterns.shapes import QubitPair
from .gray import gray_tour
from .linear import undo_linear_map

MAX_SUFFIX = 63
"""A parity must fit a signed 64-bit integer."""

_COMPARED = 24
"""How many of the nearest parities are compared by the time at which they can be reached."""


def cover_by_independent_sets(
    held: list[int], vectors: Iterable[int], seed: int = 0
) -> Iterator[tuple[list[QubitPair], list[int]]]:
    """Partition the vectors into independent sets (Lemma 5), each few CX gates from the last.

    Args:
        held: What each wire holds; kept up to date.
        vectors: Distinct non-zero parities to visit.
        seed: Breaks ties.

    Yields:
        For each set, the gates that reach it and the wires that then hold it.
    """
    rng = random.Random(seed)
    wanted = np.array(sorted(vectors), dtype=np.uint64)  # in the basis that the wires hold
    for control, target in undo_linear_map(held)[::-1]:
        _rebase(wanted, control, target)
    while len(wanted):
        stale, cx_pairs, fresh = (1 << len(held)) - 1, [], []
        clocks = [0] * len(held)
        while len(usable := np.flatnonzero(wanted & np.uint64(stale))):
            weights = np.bitwise_count(wanted[usable])
            nearest = usable[weights == weights.min()].tolist()
            options = []
            for index in nearest[:_COMPARED]:
                wires = sorted(gf2.bits(int(wanted[index])), key=clocks.__getitem__)
                target = next(w for w in wires if stale >> w & 1)
                options.append((clocks[wires[-1]], rng.random(), index, target, wires))
            *_, index, target, wires = min(options)
            wanted = np.delete(wanted, index)
            for control in wires:
                if control != target:
                    cx_pairs.append((control, target))
                    held[target] ^= held[control]
                    advance_past_pairs(clocks, cx_pairs[-1:])
                    _rebase(wanted, control, target)
            stale ^= 1 << target
            fresh.append(target)
        yield cx_pairs, fresh


def _rebase(coordinates: np.ndarray, control: int, target: int) -> None:
    coordinates ^= (coordinates >> np.uint64(target) & np.uint64(1)) << np.uint64(control)


def interleave_walks(
    walks: Mapping[int, Sequence[int]], copies: Mapping[int, Sequence[int]] | None = None
) -> list[QubitPair]:
    """Interleave walks, each a wire's sequence of controls, in layers; longest first.

    With ``copies``, any of the wires that are listed for a control can stand in for it.
    """
    left = {wire: list(walk)[::-1] for wire, walk in walks.items() if walk}
    cx_pairs = []
    while left:
        busy: defaultdict[int, int] = defaultdict(int)
        for wire in sorted(left, key=lambda w: -len(left[w])):
            control = left[wire][-1]
            holders = copies[control] if copies else (control,)
            if busy[control] < len(holders):
                cx_pairs.append((holders[busy[control]], wire))
                busy[left[wire].pop()] += 1
                if not left[wire]:
                    del left[wire]
    return cx_pairs


def sparse_rounds(masks: Iterable[int], size: int) -> list[QubitPair]:
    """Theorem 5: depth ``O(T / n)`` for all ``T`` parities of weight up to ``k``."""
    return list(round_by_round(masks, size))


def round_by_round(masks: Iterable[int], size: int) -> Iterator[QubitPair]:
    """Yield the gates of :func:`sparse_rounds` as they are found."""
    if size < 2:
        return
    prefix = (size + 1) // 2
    full = (1 << prefix) - 1
    groups = defaultdict(list)
    low, high = [], []
    for mask in masks:
        if mask <= full:
            low.append(mask)
        elif mask & full:
            groups[mask >> prefix].append(mask & full)
        else:
            high.append(mask >> prefix)
    held = gf2.identity(size - prefix)
    for weight in sorted({suffix.bit_count() for suffix in groups}):
        for moves, wires in cover_by_independent_sets(
            held, (s for s in groups if s.bit_count() == weight)
        ):
            walks: dict[int, Sequence[int]] = {}
            for turn in wires:
                words = ((w >> turn | w << prefix - turn) & full for w in groups[held[turn]])
                walks[turn + prefix] = [(bit + turn) % prefix for bit in gray_tour(words)]
            yield from shift_pairs(moves, prefix) + interleave_walks(walks)
    upper = undo_linear_map(held) + (sparse_rounds(high, size - prefix) if high else [])
    yield from shift_pairs(upper, prefix) + (sparse_rounds(low, prefix) if low else [])


def shift_pairs(cx_pairs: Iterable[QubitPair], offset: int) -> list[QubitPair]:
    """Return the CX pairs moved up by ``offset`` wires."""
    return [(control + offset, target + offset) for control, target in cx_pairs]
