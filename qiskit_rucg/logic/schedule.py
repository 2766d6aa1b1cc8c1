"""Ordering gates for depth: those that commute may trade places, and short walks interleave."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ..algebra import gf2
from ..synthesis.gate_list import zz_gates
from .program import Body, Step, span_of

_WINDOW = 2048  # how many layers back a gate may look for a gap, which keeps the time linear
_MAX_ROUNDS = 3
_WORTH_A_ROUND = 0.95  # each round gains less than the last, so a small gain ends them


class Use(NamedTuple):
    """The layers in which a step needs one of its wires, counted from its start."""

    first: int
    end: int
    mask: int
    layers: Sequence[int]


class Shape(NamedTuple):
    """A step's length in layers, and its uses of its wires forwards and backwards in time."""

    length: int
    uses: tuple[Sequence[Use], Sequence[Use]]
    symmetric: bool = False


class Placed(NamedTuple):
    """A step, the layer in which it starts, and its wires in the order chosen."""

    step: Step
    start: int
    wires: tuple[int, ...]


def _shape(layers: Sequence[Sequence[int]], length: int, symmetric: bool = False) -> Shape:
    def use(own: Sequence[int]) -> Use:
        return Use(min(own, default=0), max(own, default=-1) + 1, gf2.mask_of(own), own)

    backwards = [[length - 1 - layer for layer in own] for own in layers]
    return Shape(length, (list(map(use, layers)), list(map(use, backwards))), symmetric)


@lru_cache(maxsize=256)
def _block(width: int, length: int) -> Shape:
    return _shape([range(length)] * width, length)


@lru_cache(maxsize=256)
def _body_shape(body: Body, width: int) -> Shape:
    """A wire that is only ever a control is free between its gates; the others are not."""
    links = [wires for _, wires, _ in body.gates if len(wires) == 2]
    disturbed = {wires[-1] for _, wires, _ in body.gates}
    layers: list[Sequence[int]] = []
    for wire in range(width):
        own = [layer for layer, link in enumerate(links) if wire in link]
        layers.append(range(own[0], own[-1] + 1) if own and wire in disturbed else own)
    return _shape(layers, len(links), body.symmetric)


def shape_of(step: Step) -> Shape:
    """Return a step's shape. For a gate that stays as written, its length is a rough guess."""
    width = len(step.wires)
    if step.body is not None:
        return _body_shape(step.body, width)
    if width < 2 or (step.op is not None and step.op.is_directive()):
        return _block(width, 0)
    if step.kind == "pair":
        return _block(2, zz_gates(step.angles[3]) or 1)
    return _block(width, 1 if width == 2 and step.kind != "other" else min(4 * width - 6, 32))


_Item = tuple[Step, tuple[int, ...], str, Shape]


def _item(step: Step) -> _Item:
    """Whatever touches classical data keeps its place on all its wires, and on a classical one."""
    shape, span = shape_of(step), span_of(step)
    if span == step.wires:
        return step, span, step.axes, shape
    return step, span, "-" * len(span), _block(len(span), shape.length)


def _pass(items: Sequence[_Item], size: int, way: int) -> tuple[list[Placed], list[_Item], int]:
    """Put each item in the earliest gap.

    Returns:
        Their places; the order for a pass in the other direction, latest first; and the depth.
    """
    size += 1
    axis = ["-"] * size
    # For the run of commuting steps on each wire: where it starts, where its mask does, its end.
    ready, base, end, busy = [0] * size, [0] * size, [0] * size, [0] * size
    floor, top = [0] * size, [0] * size  # the latest key before the run, and the latest of all
    placed, keys = [], []
    for step, wires, axes, shape in items:
        for wire, own in zip(wires, axes, strict=True):
            if own == "-" or own != axis[wire]:
                ready[wire] = base[wire] = end[wire]
                axis[wire], busy[wire], floor[wire] = own, 0, top[wire]
        if not shape.length:
            start = ready[wires[0]] if len(wires) == 1 else max([0, *(ready[w] for w in wires)])
            if len(wires) > 1:
                for wire in wires:
                    end[wire] = max(end[wire], start)
        else:
            uses = shape.uses[way]
            start = _gap(wires, uses, base, busy)
            if shape.symmetric:
                traded = (wires[1], wires[0], *wires[2:])
                if (other := _gap(traded, uses, base, busy)) < start:
                    start, wires = other, traded
            for wire, (first, last, mask, _) in zip(wires, uses, strict=True):
                shift = start + first - base[wire]
                if shift > 2 * _WINDOW:
                    busy[wire] >>= shift - _WINDOW
                    base[wire] += shift - _WINDOW
                    shift = _WINDOW
                busy[wire] |= mask >> first << shift
                if start + last > end[wire]:
                    end[wire] = start + last
        key = start + shape.length
        for wire in wires:
            if floor[wire] > key:
                key = floor[wire]
        for wire in wires:
            if key > top[wire]:
                top[wire] = key
        keys.append(key)
        placed.append(Placed(step, start, wires))
    order = sorted(range(len(items)), key=keys.__getitem__)
    return placed, [items[i] for i in reversed(order)], max(end)


def _gap(wires: Sequence[int], uses: Sequence[Use], base: list[int], busy: list[int]) -> int:
    start = blocked = 0
    for wire, use in zip(wires, uses, strict=True):
        if base[wire] - use.first > start:
            start = base[wire] - use.first
    for wire, use in zip(wires, uses, strict=True):
        if taken := busy[wire]:
            shift = start - base[wire]
            for layer in use.layers:
                blocked |= taken >> shift + layer
    return start + (~blocked & (blocked + 1)).bit_length() - 1


def scheduled(steps: Sequence[Step], size: int) -> list[Placed]:
    """Place the steps, packing them to the end and to the start in turn while that gains."""
    best, order, depth = _pass(list(map(_item, steps)), size, 0)
    for _ in range(_MAX_ROUNDS):
        placed, order, reached = _pass(_pass(order, size, 1)[1], size, 0)
        best = placed if reached < depth else best
        if reached > depth * _WORTH_A_ROUND:
            break
        depth = reached
    return best
