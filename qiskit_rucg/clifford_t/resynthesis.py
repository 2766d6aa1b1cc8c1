"""Building each unitary stretch of a circuit anew from its Pauli rotations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..synthesis.cost import T_GATES, Cost, Objective, rank, t_cost
from ..synthesis.gate_list import Entry
from ..synthesis.spelling import Spelling, eighths, t_price
from .layers import layered, levels
from .lowering import pass_clean
from .merging import pieces, without_inverse_pairs
from .network import PauliForm, built, pauli_form
from .paulis import Rotation, about, product
from .reduction import Budget, reduced

_PIECES = 2048, 512, 128
"""The rotations that are rebuilt together: the most that the budget allows."""
_STRIDES = 0.0, (5**0.5 - 1) / 2


def rebuilt(
    spelling: Spelling, size: int, objective: Objective, starts_at_zero: bool | None, budget: Budget
) -> Spelling:
    """Return the circuit with fewer T gates or fewer layers of them, where that can be had.

    Wires in the zero state are borrowed, unless ``starts_at_zero`` is ``None``.
    """
    out, clean = Spelling((), spelling.phases), set(range(size) if starts_at_zero else ())
    for gates, closed in stretches(spelling.entries, size):
        for most in _PIECES:
            parts = list(pieces(gates, most))
            if sum(rows * len(wires) for rows, wires in map(_shape, parts)) <= budget.cells:
                break
        for entries in parts:
            pass_clean(clean, entries)
            _write(out, entries, set() if starts_at_zero is None else clean, objective, budget)
        out.entries += closed
        pass_clean(clean, closed)
    return out


def _shape(entries: list[Entry]) -> tuple[int, list[int]]:
    """Return the larger of the numbers of rotations and of Clifford images, and the wires."""
    wires = sorted({wire for own in {entry[1] for entry in entries} for wire in own})
    return max(sum(name == "rz" for name, _, _ in entries), 2 * len(wires)), wires


def _write(
    out: Spelling, entries: list[Entry], clean: set[int], objective: Objective, budget: Budget
) -> None:
    rows, wires = _shape(entries)
    count, better = sum(name == "rz" for name, _, _ in entries), None
    if count > 1 and rows * len(wires) <= budget.cells:
        spare = sorted(clean)[: min(count, 2 * len(wires), budget.cells // rows - len(wires))]
        local = {wire: i for i, wire in enumerate(wires)}
        own = [(name, tuple([local[w] for w in on]), params) for name, on, params in entries]
        wires += spare
        budget.cells -= rows * len(wires)
        better = _improved(own, len(wires), range(len(local), len(wires)), objective, budget)
    if better is None:
        out.entries += entries
    else:
        out.extend(better, wires)


def stretches(entries: Sequence[Entry], size: int) -> Iterator[tuple[list[Entry], list[Entry]]]:
    """Yield by turns all the gates that can run, and the unnamed entries that then can."""
    parts: defaultdict[int, tuple[list[Entry], list[Entry]]] = defaultdict(lambda: ([], []))
    rounds, latest = [0] * size, 0
    for entry in entries:
        name, wires, _ = entry
        turn = max([rounds[wire] for wire in wires], default=0)
        if not name:  # these keep their order, since classical data may join them
            turn = latest = max(turn, latest)
        parts[turn][not name].append(entry)
        for wire in wires:
            rounds[wire] = turn + (not name)
    for turn in sorted(parts):
        yield parts[turn]


def _improved(
    entries: list[Entry], size: int, clean: Sequence[int], objective: Objective, budget: Budget
) -> Spelling | None:
    form = pauli_form(entries, size)
    fewer = with_fewer_t_gates(form, budget)
    plans = [
        (f, layered(f.rotations, size, clean, s)) for f in (form, fewer) if f for s in _STRIDES
    ]
    form, layers = min(plans, key=lambda plan: rank(_cost(plan[1]), objective))
    before = t_cost(entries, size)
    if rank(_cost(layers), objective) >= rank(Cost(*before), objective):
        return None
    out = built(form, layers)
    out.entries = without_inverse_pairs(out.entries)
    return out if T_GATES.allows(t_cost(out.entries, size), before) else None


def _cost(layers: Sequence[Sequence[Rotation]]) -> Cost:
    prices = [[t_price(rotation.angle) for rotation in layer] for layer in layers]
    return Cost(sum(map(sum, prices)), sum(map(max, prices)))


def with_fewer_t_gates(form: PauliForm, budget: Budget) -> PauliForm | None:
    """Reduce each set of commuting T gates; ``None`` if that saves none.

    A T gate stays in the set, for another try, until a rotation comes that it cannot pass.
    """
    heights = levels(form.rotations)
    order = sorted(range(len(heights)), key=heights.__getitem__)
    later = [*(form.rotations[i] for i in order), *form.images]
    done, pool, quarters, phase = list[Rotation](), list[Rotation](), list[Rotation](), form.phase
    for level in range(max(heights) + 1):
        count = heights.count(level)
        fresh, later = later[:count], later[count:]
        budget.pairs -= len(pool) * count
        stopped = [budget.pairs <= 0 or any(map(r.anticommutes, fresh)) for r in pool]
        done += [rotation for rotation, stops in zip(pool, stopped, strict=True) if stops]
        pool = [rotation for rotation, stops in zip(pool, stopped, strict=True) if not stops]
        for rotation in fresh:
            (done if eighths(rotation.angle) is None else pool).append(rotation)
        if budget.pairs > 0 and (found := reduced(pool, form.size, budget)) is not None:
            pool, cliffords, extra = found
            quarters, phase = cliffords + quarters, phase + extra
            for clifford in cliffords:
                later = _before(clifford, later)
            budget.pairs -= len(cliffords) * len(later)
    if len(done) + len(pool) == len(heights):
        return None
    return replace(form, rotations=done + pool, quarters=quarters, images=later, phase=phase)


def _before(clifford: Rotation, rotations: Sequence[Rotation]) -> list[Rotation]:
    """Return what the rotations become when they are moved before a Clifford rotation."""
    quarters = (eighths(clifford.angle) or 0) // 2
    cx, cz, _ = clifford
    pauli, moved = clifford.pauli(), list(rotations)
    for i, (x, z, angle) in enumerate(rotations):
        if (x & cz ^ z & cx).bit_count() & 1:
            if quarters % 2:
                moved[i] = about(product(pauli, moved[i].pauli(), quarters), angle)
            else:
                moved[i] = Rotation(x, z, -angle)
    return moved
