"""Telling early, in a large circuit, which patterns cannot repay the time to price them."""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean, median_high

from ..algebra import su2
from ..detection.ops import Op
from ..detection.readings import Phased
from .sites import Site

LEAST_GAIN = 0.03
"""A smaller share of a circuit's count or depth may be the estimate's error."""

_SMALL = 64  # multi-qubit gates in a pattern
_AFFORDABLE = 750  # multi-qubit gates in all small patterns, and the overhead of each
_OVERHEAD = 4
_CUT_SHORT = 0.25  # of an excerpt
_SAMPLES = (6, 12, 24)  # a promising sample is doubled, in case it was luck
_TELLING = 0.25  # patterns that gain this much may be the critical path, however few they are


def is_full(ops: Sequence[Op], size: int) -> bool:
    """Say whether most wires are busy in nearly every layer, as in a brickwork.

    A staircase gets shallower only by taking more gates on each wire, and these have no room.
    """
    clocks, loads = [0] * size, [0] * size
    for op in ops:
        if op.matrix is not None:
            continue
        wires = op.wires
        if len(wires) == 2:
            a, b = wires
            x, y = clocks[a], clocks[b]
            clocks[a] = clocks[b] = (x if x > y else y) + 1
            loads[a] += 1
            loads[b] += 1
        elif len(wires) > 1:
            if not op.is_directive():
                return False
            time = max([clocks[wire] for wire in wires])
            for wire in wires:
                clocks[wire] = time
    return median_high([load for load in loads if load] or [0]) >= (1 - LEAST_GAIN) * max(clocks)


def is_generic(ops: Sequence[Op], size: int, exceptions: float) -> bool:
    """Say whether a wire's axis turns by an odd angle from one pair's gates to the next's.

    A phase region needs parallel or perpendicular axes, so none then outgrows its pair. There may
    be ``exceptions`` for each two-qubit gate.
    """
    last: list[Op | None] = [None] * size
    pending, seen, aligned = [su2.ID] * size, 0, 0
    for op in ops:
        wires, reading = op.wires, op.reading
        if op.matrix is not None:
            pending[wires[0]] = su2.mul(op.matrix, pending[wires[0]])
        elif type(reading) is not Phased:
            for wire in wires:
                last[wire] = None
        elif len(wires) != 2:
            return False
        else:
            a, b = wires
            seen += 1
            for slot, wire in enumerate(wires) if last[a] is not last[b] else ():
                if last[wire] is not None:
                    turn = su2.mul(reading.before[slot], pending[wire])
                    aligned += su2.is_monomial(turn) or su2.is_balanced(turn)
                    if aligned > seen * exceptions:
                        return False
            last[a] = last[b] = op
            pending[a], pending[b] = reading.after
    return True


def unpromising(
    sites: Sequence[Site], ops: Sequence[Op], gain: Callable[[Site], float]
) -> set[Site]:
    """Return the small sites that are not worth pricing, judging each size by a sample.

    Any long circuit has hundreds of these by chance, and they gain next to nothing.

    Args:
        sites: What one finder found.
        ops: The circuit.
        gain: Prices a site, and returns the share of its cost that its best option saves.
    """
    small = {site: len(widths) for site in sites if _is_small(widths := _widths(site))}
    if sum(small.values()) + _OVERHEAD * len(small) <= _AFFORDABLE:
        return set()
    return _sampled_out(small, ops, gain)


def is_barren(sites: Sequence[Site], ops: Sequence[Op], gain: Callable[[Site], float]) -> bool:
    """Say whether an excerpt holds chance patterns alone, with arguments as for ``unpromising``.

    A site that takes much of it may be part of a far larger one, so its own gain tells nothing.
    """
    sizes = {site: len(_widths(site)) for site in sites}
    gates = _count(ops)
    if max(sizes.values(), default=0) > _CUT_SHORT * gates:
        return False
    left = sizes.keys() - _sampled_out(sizes, ops, gain)
    return sum([sizes[site] for site in left]) < LEAST_GAIN * gates


def _widths(site: Site) -> list[int]:
    return [len(part.wires) for part in site.parts if len(part.wires) > 1]


def _is_small(widths: list[int]) -> bool:
    return len(widths) < _SMALL and max(widths) <= 3


def _count(ops: Sequence[Op]) -> int:
    return len([op for op in ops if len(op.wires) > 1])


def _sampled_out(
    sizes: dict[Site, int], ops: Sequence[Op], gain: Callable[[Site], float]
) -> set[Site]:
    by_size: defaultdict[int, list[Site]] = defaultdict(list)
    held: Counter[int] = Counter()
    for site, gates in sizes.items():
        by_size[gates.bit_length()].append(site)
        held[gates.bit_length()] += gates
    for alike in by_size.values():
        random.Random(0).shuffle(alike)  # a regular stride could fall in step with the layers
    least = LEAST_GAIN * _count(ops)
    dropped: set[Site] = set()
    gains = dict.fromkeys(by_size, 1.0)
    for sample in _SAMPLES:  # a size that showed no gain at all is not sampled further
        gains = {size: gains[size] and fmean(map(gain, by_size[size][:sample])) for size in by_size}
        if sum(gains[size] * held[size] for size in gains) < least:
            dropped.update(*(by_size.pop(size) for size in gains if gains[size] < _TELLING))
    return dropped
