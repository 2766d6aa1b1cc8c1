"""A program as layers of ZZ rotations, those of one layer in any order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ...algebra import su2
from ...algebra.angles import Angle, Form
from ...patterns.shapes import Link
from ..gaps import Factor, Gap, gap_of, is_pauli
from ..program import Program
from ..wiring import Node

_QUARTER = math.pi / 2


@dataclass
class Layer:
    """One-qubit gates, then commuting rotations, then fences.

    Attributes:
        turns: The gates on each qubit.
        angles: The angle on each pair of qubits, the lower first.
        fences: What cannot be read, in order.
    """

    turns: dict[int, list[Factor]] = field(default_factory=dict)
    angles: dict[Link, Angle] = field(default_factory=dict)
    fences: list[Node] = field(default_factory=list)


@dataclass(eq=False)
class _Run:
    """A wire's rotations between two gates that do not keep Z; its layers are first to last."""

    first: int
    last: int
    turns: list[Factor] = field(default_factory=list)
    sign: int = 1  # -1 after an odd number of X, which wait for the end of the run


def _rotations(nodes: Sequence[Node], rest: list[list[Factor]]) -> Iterator[Node]:
    """Yield fences and ZZ rotations: each from one CZ, or from two with a turn of one wire between.

    ``rest`` has the gates that wait on each wire, and in the end those that are left over.
    """
    after: dict[tuple[Node, int], Node] = {}
    last: dict[int, Node] = {}
    for node in nodes:
        for wire in node.wires:
            if wire in last:
                after[last[wire], wire] = node
            last[wire] = node
    folded = set()
    for node in nodes:
        if node in folded:
            continue
        for wire, gap in zip(node.wires, node.gaps, strict=False):
            rest[wire] += gap.factors()
        if node.kind == "fence":
            yield Node("fence", node.wires, _taken(rest, node), node.instruction)
            continue
        (a, b), other = node.wires, after.get((node, node.wires[0]))
        if other is not None and other.kind == "cz" and other is after.get((node, b)):
            (still, a), (turned, b) = sorted(
                zip(other.gaps, other.wires, strict=True), key=lambda side: len(side[0].angles)
            )
            turned = turned if len(turned.angles) == 3 else turned.with_one_more_hadamard()
            if len(still.angles) == 1 and len(turned.angles) == 3 and not turned.keeps_z:
                first, angle, final = turned.angles
                rest[a] += still.factors()
                rest[b] += Gap((first, 0.0), turned.phase).factors()
                folded.add(other)
                yield Node("zz", node.wires, _taken(rest, node), angle=angle)
                rest[b] += Gap((0.0, final)).factors()
                continue
        rest[a].append(su2.phases(-_QUARTER / 2, _QUARTER / 2))
        rest[b].append(su2.phases(0, _QUARTER))
        yield Node("zz", node.wires, _taken(rest, node), angle=-_QUARTER)


def _taken(rest: list[list[Factor]], node: Node) -> list[Gap]:
    gaps = []
    for wire in node.wires[: len(node.gaps)]:
        gaps.append(gap_of(rest[wire]))
        rest[wire] = []
    return gaps


def layers_of(program: Program) -> list[Layer]:
    """Return the body's layers, each rotation in the earliest that it can be in."""
    rest: list[list[Factor]] = [[] for _ in range(program.size)]
    layers: list[Layer] = []
    runs: list[_Run | None] = [None] * (program.size + 1)
    ready = [0] * (program.size + 1)  # the first layer of a wire that has no run

    def layer(index: int) -> Layer:
        layers.extend(Layer() for _ in range(index + 1 - len(layers)))
        return layers[index]

    def close(wire: int) -> list[Factor]:
        run, runs[wire] = runs[wire], None
        ready[wire] = ready[wire] if run is None else run.last + 1
        return [su2.X] if run is not None and run.sign < 0 else []

    def entered(wire: int, gap: Gap) -> _Run:
        run = runs[wire]
        if run is None or not gap.keeps_z:
            turns = close(wire) + gap.factors()
            run = runs[wire] = _Run(ready[wire], ready[wire], turns)
            layer(run.first).turns[wire] = turns
        elif len(gap.angles) == 1:
            run.turns += Gap((gap.angles[0] * run.sign,), gap.phase).factors()
        else:
            first, turn, final = gap.angles
            assert not isinstance(turn, Form)
            sign = -run.sign if round(turn / math.pi) % 2 else run.sign
            run.turns += Gap((first * run.sign + final * sign,), gap.phase - turn / 2).factors()
            run.sign = sign
        return run

    for node in _rotations(program.body, rest):
        if node.kind == "fence":
            for wire in node.wires:
                flips = close(wire)
                node = node.preceded(wire, flips) if flips else node
            index = max(1, *(ready[wire] for wire in node.wires))
            layer(index - 1).fences.append(node)
            for wire in node.wires:
                ready[wire] = index
            continue
        u, v = map(entered, node.wires, node.gaps)
        index = max(u.first, v.first)
        u.last, v.last = max(u.last, index), max(v.last, index)
        angles, pair = layer(index).angles, (min(node.wires), max(node.wires))
        angles[pair] = angles.get(pair, 0.0) + node.angle * (u.sign * v.sign)
    for own in layers:
        _drop_paulis(own)
    return [*layers, Layer({wire: close(wire) + rest[wire] for wire in range(program.size)})]


def _drop_paulis(layer: Layer) -> None:
    """Write each rotation by a multiple of pi as one-qubit gates."""
    for pair, angle in list(layer.angles.items()):
        if not isinstance(angle, Form) and is_pauli(angle):
            del layer.angles[pair]
            for wire in pair:
                layer.turns.setdefault(wire, []).extend(Gap((angle,), angle / 4).factors())
