"""Reordering a network for depth, without changing any parity that it visits.

Two CX with the same control commute, and neither changes what the other's target holds. So each
gate may take the first layer in which its control is free and has its value. The count stays, and
the time is linear. Here the last gate moves into the first layer:

    >>> compact_network([(1, 2), (0, 2), (0, 3)], 4)
    [(0, 3), (1, 2), (0, 2)]
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeVar

from ...patterns.shapes import QubitPair

_Support = TypeVar("_Support", bound=Sequence[int])


def compact_network(cx_pairs: Sequence[QubitPair], size: int) -> list[QubitPair]:
    """Move each CX into the earliest free layer; gates with a common control may trade places."""
    written = [0] * size  # the first layer after the wire last changed
    taken = [0] * size  # a bit for each layer in which the wire is busy
    timed = []
    for cx_pair in cx_pairs:
        control, target = cx_pair
        ready = max(written[control], taken[target].bit_length())
        busy = taken[control] >> ready
        layer = ready + (~busy & (busy + 1)).bit_length() - 1
        taken[control] |= 1 << layer
        taken[target] |= 1 << layer
        written[target] = layer + 1
        timed.append((layer, cx_pair))
    return [cx_pair for _, cx_pair in sorted(timed)]


def group_in_layers(supports: Iterable[_Support]) -> list[list[_Support]]:
    """Split commuting gates into layers of disjoint ones, each in the first that has room."""
    busy: dict[int, int] = {}  # a bit for each layer
    layers: list[list[_Support]] = []
    for wires in supports:
        taken = 0
        for wire in wires:
            taken |= busy.get(wire, 0)
        first_free = ~taken & (taken + 1)
        for wire in wires:
            busy[wire] = busy.get(wire, 0) | first_free
        if first_free >> len(layers):
            layers.append([])
        layers[first_free.bit_length() - 1].append(wires)
    return layers
