"""Moore-Nilsson staircases: each two-qubit step passes one wire on to the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..algebra import su2
from ..algebra.angles import Form
from ..patterns.forms import step_of
from ..patterns.shapes import Cascade, Step
from .ops import Match, Op
from .readings import Phased
from .sweep import Sweep

_MIN_STEPS = 4


class _Staircases(Sweep):
    """A group's items are ``(gate, the wire it shares with the last, one-qubit gates between)``."""

    def take(self, op: Op) -> bool:
        if len(op.wires) != 2 or type(op.reading) is not Phased:
            return False
        if not op.reading.is_cz and Form in map(type, op.reading.pair):
            return False
        options = []
        for shared, new in (op.wires, op.wires[::-1]):
            group = self.frontier.at(shared)
            if group is not None and new not in group.state:
                last, entry, _ = group.items[-1]
                if shared != entry and shared in last.wires:
                    options.append((len(group.items), shared, new, group))
        for _, shared, new, group in sorted(options, reverse=True):
            if self.frontier.join([group], [new]):
                group.items.append((op, shared, self.skipped(shared)))
                group.state.add(new)
                return True
        started = self.frontier.join([], op.wires)
        assert started is not None
        started.items, started.state = [(op, None, [])], set(op.wires)
        return True


def find_staircases(ops: Sequence[Op], size: int) -> Iterator[Match]:
    """Find staircases of gates that are a ZZ rotation up to one-qubit gates, on any qubits."""
    for group in _Staircases(size).run(ops) if size > _MIN_STEPS else ():
        if len(group.items) < _MIN_STEPS:
            continue
        wires = [sum(group.items[0][0].wires) - group.items[1][1]]
        steps, members = [], []
        for op, _, skipped in group.items:
            step = _step(op, flipped=op.wires[0] != wires[-1])
            lead = su2.chain(*(gate.matrix for gate in skipped), step.before[0])
            steps.append(replace(step, before=(lead, step.before[1])) if skipped else step)
            wires.append(sum(op.wires) - wires[-1])
            members += [*skipped, op]
        yield Match("cascade", members, tuple(wires), Cascade(tuple(steps)))


def _step(op: Op, flipped: bool) -> Step:
    step = step_of(op.reading.before, op.reading.pair, op.reading.after)
    return step.flipped() if flipped else step
