"""Wide flips, lookup tables and multiplexers that a later one undoes.

The first is built up to a diagonal, and the second as the inverse of that. The two diagonals are
functions of the same values, so they cancel.

For example, a table of 32 entries that is looked up, used and cleared takes at most 31 CX each way.
``relative.py`` has the constructions. Multiplexers pair only with bound angles and up to 14
controls, and neither they nor tables pair where T gates are counted.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ...algebra import su2
from ...algebra.limits import ATOL, MAX_MULTIPLEXER_CONTROLS, MAX_TABLE_BITS
from ...analysis.readers.meanings import LocallyDiagonalGate, WholePattern, cost_alone
from ...analysis.values.numbering import WireValues, number_values
from ...analysis.values.program import (
    LogicChange,
    LogicGate,
    LogicProgram,
    ValueNumbering,
    body_of,
    flip,
)
from ...ir.depth import Cost
from ...patterns.shapes import Multiplexer
from ...synthesis.candidate import Candidate
from ...target.setting import Setting
from . import relative


@dataclass(eq=False)
class _TableRun:
    """Steps in a row on one target, under controls that all still stand at the last of them.

    Attributes:
        target: Its wire.
        start: Its value before the run.
        end: Its value after.
        members: The index of each step, and the values of its controls in the order of its blocks.
        controls: For each control value without its constant, its wire and value at the last step.
    """

    target: int
    start: int
    end: int = 0
    members: list[tuple[int, list[int]]] = field(default_factory=list)
    controls: dict[int, tuple[int, int]] = field(default_factory=dict)


def _controls_and_target(step: LogicGate) -> Sequence[int] | None:
    """Return the controls and then the target of a numeric one-qubit gate under controls."""
    if step.kind == "flip":
        return step.wires
    meaning = step.op.meaning if step.op and step.kind == "other" and not step.inner else None
    if type(meaning) is WholePattern and type(meaning.pattern) is Multiplexer:
        order = [step.wires[slot] for slot in meaning.order]
        return order[1:] + order[:1] if meaning.pattern.num_targets == 1 else None
    if type(meaning) is not LocallyDiagonalGate or step.axes.count("z") != len(step.wires) - 1:
        return None
    if meaning.controlled is not None:
        return step.wires if meaning.controlled.is_numeric else None
    plain = meaning.table is not None and meaning.table.dtype != object
    plain &= not (meaning.ands or meaning.rotations or meaning.phase)
    plain &= all(frame is su2.ID for frame in (*meaning.before[1:], *meaning.after[1:]))
    return step.wires[1:] + step.wires[:1] if plain else None


def _find_runs(program: LogicProgram) -> list[_TableRun]:
    """Return the runs in the order in which they end. One ends where its target is back."""
    values, found = WireValues(program.size), []
    held, open_runs, starts = values.held, dict[int, _TableRun](), set[int]()

    for index, step in enumerate(program.steps):
        roles = _controls_and_target(step)
        target = roles[-1] if roles else -1
        for wire in step.wires if open_runs else ():
            if wire != target:
                open_runs.pop(wire, None)
        if not roles or (len(roles) == 1 and target not in open_runs):
            values.apply(step)
            continue
        run = open_runs.get(target)
        if run is None or any(held[w] >> 1 != key for key, (w, _) in run.controls.items()):
            run = open_runs[target] = _TableRun(target, held[target])
            starts.add(run.start >> 1)
            found.append(run)
        run.members.append((index, [held[wire] for wire in roles[:-1]]))
        values.apply(step)
        wires = [*(wire for wire, _ in run.controls.values()), *roles[:-1]]
        for wire in wires:  # the run will read them all here
            open_runs.pop(wire, None)
        run.controls = {held[wire] >> 1: (wire, held[wire]) for wire in wires}
        run.end = held[target]
        if run.end >> 1 in starts or len(run.controls) > MAX_TABLE_BITS:
            del open_runs[target]
    return sorted(found, key=lambda run: run.members[-1][0])


def _addresses(controls: Sequence[int], order: dict[int, tuple[int, int]]) -> np.ndarray:
    """For each state of the wires in ``order``, the bits that these control values have."""
    words = np.arange(1 << len(order))
    places = {key: i for i, key in enumerate(order)}
    addresses = np.zeros_like(words)
    for bit, value in enumerate(controls):
        addresses |= (words >> places[value >> 1] & 1 ^ (value ^ order[value >> 1][1])) << bit
    return addresses


def _truth_table(run: _TableRun) -> np.ndarray:
    """Return the truth table of a run of flips."""
    count = len(run.controls)
    marks = np.zeros([2] * count, int)
    for _, controls in run.members:
        bits = {value >> 1: 1 ^ value ^ run.controls[value >> 1][1] for value in controls}
        marks[tuple(bits.get(key, slice(None)) for key in reversed(run.controls))] ^= 1
    return marks.ravel()


def _blocks(
    run: _TableRun, steps: Sequence[LogicGate], order: dict[int, tuple[int, int]]
) -> np.ndarray:
    """Return what a run does to its target for each state of the wires in ``order``."""
    blocks = np.tile(np.eye(2, dtype=complex), (1 << len(order), 1, 1))
    for index, controls in run.members:
        step, addresses = steps[index], _addresses(controls, order)
        meaning = step.op.meaning if step.op and step.kind != "flip" else None
        if isinstance(meaning, WholePattern):
            assert isinstance(meaning.pattern, Multiplexer)
            blocks = meaning.pattern.blocks[addresses] @ blocks
        elif isinstance(meaning, LocallyDiagonalGate) and meaning.table is not None:
            before, after = (np.reshape(m[0], (2, 2)) for m in (meaning.before, meaning.after))
            phases = np.exp(1j * meaning.table.reshape(-1, 2, 1)[addresses])
            blocks = after @ (phases * (before @ blocks))
        else:
            gate = meaning.controlled if isinstance(meaning, LocallyDiagonalGate) else None
            fires = addresses == (gate.state if gate else (1 << len(controls)) - 1)
            blocks[fires] = (
                np.reshape(gate.target_matrix() if gate else su2.X, (2, 2)) @ blocks[fires]
            )
    return blocks


def _price_alone(step: LogicGate) -> int:
    """Return roughly how many CX a member takes if it is paired, or else built, by itself."""
    count, meaning = len(step.wires) - 1, step.op.meaning if step.op else None
    if step.kind == "flip":
        return (0, 1, 3, 6)[count] if count < 4 else 6 * count - 14
    if isinstance(meaning, LocallyDiagonalGate) and meaning.controlled is not None:
        return 1 if meaning.is_cz else cost_alone(count) if count > 1 else 2 * count
    return 1 << count


def _build_shared_form(
    first: _TableRun, second: _TableRun, steps: Sequence[LogicGate], setting: Setting
) -> tuple[str, Candidate] | None:
    """Return the pattern and the circuit of two runs, if the second undoes the first and gains."""
    own = [steps[index] for index, _ in first.members]
    count, singly = len(first.controls), sum(map(_price_alone, own))
    if all(steps[index].kind == "flip" for index, _ in first.members + second.members):
        if first.start >> 1 != second.end >> 1 or len(own) < 2 or 1 << count > 8 * singly:
            return None
        form = relative.build_table_flip(_truth_table(first), first.target, setting)
        return ("table pair", form) if len(form.cx_pairs) < singly else None
    if first.end != second.start or count > MAX_MULTIPLEXER_CONTROLS or (1 << count) - 1 >= singly:
        return None
    blocks = _blocks(first, steps, first.controls)
    if not np.abs(_blocks(second, steps, first.controls) @ blocks - np.eye(2)).max() <= ATOL / 4:
        return None
    return "multiplexer pair", relative.build_multiplexer(blocks)


def _pair_runs(program: LogicProgram, setting: Setting) -> None:
    steps = program.steps
    waiting: dict[Hashable, _TableRun] = {}
    new: dict[int, Iterable[LogicGate]] = {}
    for run in _find_runs(program):
        if not run.controls:
            continue
        keys = frozenset(run.controls)
        first = waiting.pop((keys, run.start >> 1), None)
        found = first and _build_shared_form(first, run, steps, setting)
        if first is None or not found:
            waiting[keys, run.end >> 1] = run
            continue
        pattern, form = found
        is_table = pattern == "table pair"
        members = [index for index, _ in first.members + run.members]
        new.update(dict.fromkeys(members, ()))
        for own, gates in ((first, form.gates), (run, form.gates.inverse())):
            places = [own.controls[key] for key in first.controls]
            wires = (*(wire for wire, _ in places), own.target)
            step = LogicGate("relative" if is_table else "other", wires, "z" * len(places) + "-")
            step.body, step.term = body_of(gates), first if is_table else None
            new[own.members[-1][0]] = [step]
        turned = [wire for wire, value in places if value != first.controls[value >> 1][1]]
        entry = turned + [run.target] * (run.start != first.end)
        exit_ = turned + [run.target] * (is_table and run.end != first.start)
        new[members[-1]] = [*map(flip, entry), step, *map(flip, exit_)]
        _record_change(program, pattern, form, members)
    program.replace(new)


def _pair_wide(program: LogicProgram, numbering: ValueNumbering, setting: Setting) -> None:
    """Pair wide flips with equal controls: best those of which the second undoes the first."""
    steps, inputs = program.steps, numbering.inputs
    wide = [i for i, step in enumerate(steps) if step.kind == "flip" and len(step.wires) > 3]
    new: dict[int, Iterable[LogicGate]] = {}
    for undoes in (True, False):
        waiting: dict[Hashable, int] = {}
        for index in (index for index in wide if index not in new):
            *controls, target = inputs[index]
            keys = frozenset(controls)
            first = waiting.pop((keys, undoes and target >> 1), None)
            if first is None:
                waiting[keys, undoes and numbering.outputs[index] >> 1] = index
                continue
            form = (relative.build_wide_flip if undoes else relative.build_half_turn)(
                len(controls), setting
            )
            holder = dict(zip(inputs[index], steps[index].wires, strict=True))
            wires = (*(holder[value] for value in inputs[first][:-1]), steps[index].wires[-1])
            axes = "z" * len(controls) + ("-" if undoes else "x")
            turned = [flip(wires[-1])] * (undoes and target != numbering.outputs[first])
            last = LogicGate("relative", wires, axes, body=body_of(form.gates.inverse()))
            new[first] = [LogicGate("relative", steps[first].wires, axes, body=body_of(form.gates))]
            new[index] = [*turned, last, *turned]
            _record_change(program, "multi-controlled pair", form, (first, index))
    program.replace(new)


def _record_change(
    program: LogicProgram, pattern: str, form: Candidate, members: Sequence[int]
) -> None:
    steps, (gates, depth) = [program.steps[index] for index in members], form.cost
    program.changes.append(
        LogicChange(pattern, form.method, steps, None, Cost(2 * gates, 2 * depth))
    )


def pair_tables(program: LogicProgram, setting: Setting) -> None:
    """Pair whole runs, where that is cheaper than pairing their gates, and then wide flips."""
    steps = (step for step in program.steps if len(step.wires) + (step.kind == "other") > 2)
    # A run of CX gains nothing.
    if (
        setting.model.suits("table pairs")
        and len(list(islice(filter(_controls_and_target, steps), 2))) == 2
    ):
        _pair_runs(program, setting)
    if any(step.kind == "flip" and len(step.wires) > 3 for step in program.steps):
        _pair_wide(program, number_values(program), setting)
