"""Rotations in layers: commuting and independent strings can all be turned at the same time."""

from __future__ import annotations

from collections.abc import Sequence

from ..algebra import gf2
from ..synthesis.spelling import t_price
from .paulis import Rotation, Span, Table


def levels(rotations: Sequence[Rotation]) -> list[int]:
    """Return for each rotation the longest chain of anticommuting ones that ends before it."""
    table, members, found = Table(rotations), list[int](), []
    for i, rotation in enumerate(rotations):
        obstacles = table.anticommuting(rotation)
        level = len(members)
        while level and not members[level - 1] & obstacles:
            level -= 1
        if level == len(members):
            members.append(0)
        members[level] |= 1 << i
        found.append(level)
    return found


def layered(
    rotations: Sequence[Rotation], size: int, clean: Sequence[int], stride: float = 0.0
) -> list[list[Rotation]]:
    """Schedule the rotations, those with the longest chain after them first.

    A string that depends on others of its layer takes a Z on a clean wire, which changes nothing
    and makes it independent. T gates go before rotations that take a hundred times as long.
    Ties go by position times ``stride``, modulo one: an irrational stride scatters them, which
    fills the layers of a dense graph evenly.
    """
    table, heights = Table(rotations), levels(rotations[::-1])[::-1]
    prices = [t_price(rotation.angle) for rotation in rotations]
    obstacles = [table.anticommuting(r) & (1 << i) - 1 for i, r in enumerate(rotations)]
    waiting: dict[int, list[int]] = {}  # under the last rotation that each still waits for
    left, ready, layers = (1 << len(rotations)) - 1, list[int](), []
    woken = list(range(len(rotations)))
    while left:
        for i in woken:
            last = (obstacles[i] & left).bit_length() - 1
            (ready if last < 0 else waiting.setdefault(last, [])).append(i)
        ready.sort(key=lambda i: (prices[i], -heights[i], i * stride % 1, i))
        span, spare, layer = Span(), list(clean), dict[int, Rotation]()
        for i in ready[: 4 * size]:
            x, z, angle = rotations[i]
            if prices[i] > prices[ready[0]]:
                break
            if span.add(x << size | z) is None:
                layer[i] = rotations[i]
            elif spare:
                layer[i] = Rotation(x, z | 1 << spare.pop(), angle)
        layers.append(list(layer.values()))
        left ^= gf2.mask_of(layer)
        ready = [i for i in ready if i not in layer]
        woken = [j for i in layer for j in waiting.pop(i, ())]
    return layers
