"""Flips on one target, with nothing between them there but other flips. They all commute."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from ...analysis.values.numbering import WireValues, number_values
from ...analysis.values.program import LogicChange, LogicGate, LogicProgram, flip, is_triple

CARRY = "carry"


def target_runs(program: LogicProgram) -> Iterator[list[int]]:
    """Yield the indices of the flips in each such run that has a Toffoli and another flip."""
    steps = program.steps
    runs: list[list[int]] = []
    current: dict[int, list[int]] = {}
    for index, step in enumerate(steps):
        for wire, axis in zip(step.wires, step.axes, strict=True):
            if axis != "x":
                current.pop(wire, None)
            elif step.kind == "flip" and len(step.wires) > 1:
                if wire not in current:
                    runs.append(current.setdefault(wire, []))
                current[wire].append(index)
    return (run for run in runs if len(run) > 1 and any(is_triple(steps[i]) for i in run))


def _adding(
    term: int, values: WireValues, held: dict[int, int], source: LogicGate
) -> list[LogicGate]:
    """Return a Toffoli on two wires with these values, negated so that it adds ``term``."""
    (a, first), (b, second) = held.items()
    target = source.wires[-1]
    for i, j in ((0, 0), (0, 1), (1, 0), (1, 1)):
        left = term ^ values.product((first ^ i, second ^ j))
        if left < 2:
            negations = [flip(a)] * i + [flip(b)] * j
            toffoli = flip(a, b, target, op=source.op)
            return [*negations, toffoli, *negations, *[flip(target)] * left]
    raise RuntimeError("the term is no product of these values")


def absorb_parities(program: LogicProgram) -> None:
    """Let a Toffoli take in each CX that adds a parity of its controls: ``ab + a = a (b + 1)``."""
    runs, steps = list(target_runs(program)), program.steps
    if not any(len(steps[index].wires) == 2 for run in runs for index in run):
        return
    inputs, values = number_values(program).inputs, WireValues(0, seed=1)
    new: dict[int, Iterable[LogicGate]] = {}
    for run in runs:
        parities = {inputs[i][0] >> 1: i for i in run if len(steps[i].wires) == 2}
        for index in (index for index in run if is_triple(steps[index])):
            a, b, _ = inputs[index]
            taken = [parities.pop(v >> 1) for v in (a, b, a ^ b) if v >> 1 in parities]
            if taken:
                term = values.product((a, b))
                for other in taken:
                    term ^= inputs[other][0]
                held = dict(zip(steps[index].wires, (a, b), strict=False))
                new.update(dict.fromkeys(taken, ()))
                new[index] = _adding(term, values, held, steps[index])
                members = [steps[i] for i in (index, *taken)]
                program.changes.append(LogicChange("equal values", "open control", members))
    program.replace(new)


def align_controls(program: LogicProgram) -> None:
    """Move a Toffoli on ``a, b`` to a neighbour on ``a + b, c``, so that they share a control.

    The two are the carry of an adder. ``ab`` is also ``a (a + b + 1)``.
    """
    steps = program.steps
    pairs = [
        pair
        for run in target_runs(program)
        for pair in pairwise(run)
        if is_triple(steps[pair[0]]) and is_triple(steps[pair[1]])
    ]
    if not pairs:
        return
    inputs = number_values(program).inputs
    guests: dict[int, tuple[int, int]] = {}
    for pair in pairs:
        for guest, host in (pair, pair[::-1]):
            parity = (inputs[guest][0] ^ inputs[guest][1]) >> 1
            for slot in (0, 1):
                if inputs[host][slot] >> 1 == parity:
                    guests.setdefault(host, (guest, slot))
    if guests:
        program.replace(_moved(program, inputs, guests))


def _moved(
    program: LogicProgram, inputs: Sequence[Sequence[int]], guests: dict[int, tuple[int, int]]
) -> dict[int, Iterable[LogicGate]]:
    """Move each guest of which one control still stands where its host is."""
    values, steps = WireValues(program.size), program.steps
    products = WireValues(0, seed=1)
    new: dict[int, Iterable[LogicGate]] = {}
    moving = {guest for guest, _ in guests.values()} | guests.keys()
    unsettled: set[int] = set()  # wires whose value here depends on whether some guest moves
    for host, step in enumerate(steps):
        unsettled -= {w for w, axis in zip(step.wires, step.axes, strict=True) if axis != "x"}
        if host in moving:
            unsettled.add(step.wires[2])
        if host in guests and new.keys().isdisjoint((host, guests[host][0])):
            guest, slot = guests[host]
            own = zip(steps[guest].wires[:2], inputs[guest], strict=False)
            standing = (wire for wire, old in own if values.held[wire] >> 1 == old >> 1)
            for wire in [wire for wire in standing if wire not in unsettled][:1]:
                held = {w: values.held[w] for w in (wire, step.wires[slot])}
                moved = _adding(products.product(inputs[guest][:2]), products, held, steps[guest])
                new[guest], new[host] = (), [*moved, step] if guest < host else [step, *moved]
                program.changes.append(LogicChange(CARRY, "shared control", (steps[guest], step)))
        values.apply(step)
    return new
