"""Cancel the rotations of a miter's first half against whole two-qubit blocks of its second.

Resynthesis hides a circuit's rotations: a block gets new angles, and shares arbitrary one-qubit
gates with its neighbours. So the second half is never split into rotations. The invariant is that
the gates read so far equal the rotations that are left, then a Clifford circuit, then one *held*
gate on each wire, which may be anything. Each block takes in as few of the rotations as restore
that form.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from . import gates as g
from . import two_qubit
from .blocks import collect_blocks, restore_wire_order
from .elementary import lower_gates
from .folding import FoldedRotation, MiterFolding, OmittedRotations
from .gates import (
    ID,
    ROUNDOFF,
    SMALL_ANGLE,
    SWAP,
    AllOnesPhase,
    FlatUnitary,
    MiterGate,
    Uncheckable,
    WireUnitary,
)
from .miter import Miter
from .paulis import AxisBits, anticommute, multiply_paulis, split_clifford

_MAX_SUBSETS = 256  # of the rotations, tried for one block
_MAX_COMPLETED = 32  # of those subsets, to which further rotations are fitted
_MAX_FITTED = 6  # rotations; at most three are needed if they commute
_MAX_SKEW = 4 * SMALL_ANGLE  # what rounding may leave of a block
_MAX_UNMATCHED = 32  # blocks that the first half does not explain, before the search is given up
_EXACT = 100 * ROUNDOFF


class _BlockMatch(NamedTuple):
    """A block, after it has taken in some rotations and some ``fitted`` ones.

    Attributes:
        cost: The error, plus one for each fitted rotation that merges with none.
        taken: The rotations that it has taken in, as bits.
        dropped: The small rotations that stood in their way.
        matrix: The product.
        fitted: The string and angle of each further rotation in the product.
    """

    cost: float
    taken: int
    dropped: int
    matrix: np.ndarray
    fitted: tuple[tuple[int, float], ...] = ()


class BlockFolding(MiterFolding):
    """A folding that reads the first half as it is written, and the second by blocks.

    A rotation by at most ``droppable`` is left out if it stands in the way of another. The zeros
    of the wires on which the first half acts are not used, since they would make the name of an
    axis depend on the order of the rotations.
    """

    def to_miter(self, without: Iterable[FoldedRotation] = ()) -> Miter:
        """Return what is left as a circuit, with each wire back in its place."""
        left = super().to_miter(without)
        return replace(left, second=left.second + restore_wire_order(left, self._place))

    def _fold(self, miter: Miter) -> None:
        spare = miter.zero - g.collect_wires(miter.first)
        self._zero = sum(1 << wire for wire in spare)
        self._held: list[FlatUnitary] = [ID] * miter.width
        self._unmatched = 0
        self._place = list(range(miter.width))  # swaps rename the wires
        for gate in lower_gates(miter.first):
            self._add_as_written(gate)
        self._junction = len(self._gates)
        for run in collect_blocks(lower_gates(miter.second)):
            gate, *_ = moved = g.move_gates(run, self._place)
            if isinstance(gate, WireUnitary):
                self._held[gate.wires[0]] = g.multiply_flat(gate.matrix, self._held[gate.wires[0]])
            elif len(gate.wires) != 2 or not self._add_block(moved, run[0].wires):
                for wire in gate.wires:
                    self._release(wire)
                for gate in moved:
                    self._add(gate)
        for wire in range(miter.width):
            self._release(wire)

    def _add_as_written(self, gate: MiterGate) -> None:
        """Add a gate, merging a rotation only with one about the same axis."""
        if isinstance(gate, AllOnesPhase) and len(gate.wires) == 1:
            if gate.slopes:
                self._add_unbound(gate.wires[0], gate.slopes)
            gate = WireUnitary(gate.wires, g.build_phase(gate.angle))
        if not isinstance(gate, WireUnitary):
            self._add(gate)
            return
        wire, parts = gate.wires[0], split_clifford(gate.matrix)
        for axis, angle in parts.rotations:
            key, direction = self._pull_back_axis(wire, axis, self._alive)
            if abs(angle) > ROUNDOFF and (latest := self._find_mergeable(key, False, self._alive)):
                angle += direction * self._rotations[latest[0]].angle
                self._remove(1 << latest[0], latest[1])
            self._append(wire, split_clifford(g.build_rotation(axis, angle)))
        self._append(wire, parts._replace(rotations=()))

    def _release(self, wire: int) -> None:
        self._add_one_qubit(wire, self._held[wire])
        self._held[wire] = ID

    def _add_block(self, run: list[MiterGate], names: tuple[int, ...]) -> bool:
        """Add gates on two wires, which the miter knows by ``names``, if they can be read."""
        wires = run[0].wires
        matrix = g.multiply_gates([*(WireUnitary((w,), self._held[w]) for w in wires), *run], wires)
        if two_qubit.measure_skew(space := two_qubit.compute_projector(matrix)) > _EXACT:
            reading = self._find_best_match(matrix, wires)
            self._unmatched += reading is None or reading.cost >= 1
            if self._unmatched > _MAX_UNMATCHED:
                raise Uncheckable("the rotations of the circuits do not match")
            if reading is None:
                return False
            self._remove(reading.taken, reading.dropped)
            for string, angle in reading.fitted:
                for gate in two_qubit.build_pauli_rotation(string, -angle, wires):
                    self._add_as_written(gate)
            space = two_qubit.compute_projector(matrix := reading.matrix)
        clifford = two_qubit.find_nearest_clifford(space)
        for gate in g.move_gates(clifford.gates, wires):
            self._add(gate)
        if clifford.swaps:
            matrix = SWAP @ matrix
            self._place[names[0]], self._place[names[1]] = wires[::-1]
        self._hold(matrix @ clifford.matrix.conj().T, wires)
        return True

    def _hold(self, matrix: np.ndarray, wires: tuple[int, ...]) -> None:
        """Hold the one-qubit gates that are nearest to a matrix; the rest is rounding."""
        turns, error = two_qubit.find_nearest_local(matrix, wires)
        self.error += error
        for turn in turns:
            self._held[turn.wires[0]] = turn.matrix
        if error > _EXACT:
            rest = two_qubit.read_small_angles(g.multiply_gates(turns, wires).conj().T @ matrix)
            angles: defaultdict[AxisBits, float] = defaultdict(float)
            for (key, direction), angle in zip(self._pull_back_strings(wires), rest, strict=True):
                angles[key] += direction * angle
            self.omitted.append(OmittedRotations(angles, error, self._alive))

    def _pull_back_strings(self, wires: tuple[int, ...]) -> list[tuple[AxisBits, int]]:
        """Return what each string on two wires is at the input, with its sign."""
        a, b = ([(0, 0, 0), *(self.frame.get_axis(w, axis) for axis in range(3))] for w in wires)
        return [self._make_key(multiply_paulis(p, q), self._alive) for p in a for q in b]

    def _find_best_match(self, matrix: np.ndarray, wires: tuple[int, ...]) -> _BlockMatch | None:
        """Try whole rotations first. A block may also hold a part of one, or one of its own."""
        axes, tried = self._pull_back_strings(wires), []
        for subset in self._iterate_subsets(matrix, axes):
            skew = two_qubit.measure_skew(two_qubit.compute_projector(subset.matrix))
            if skew + subset.cost <= _EXACT:
                return subset
            tried.append((skew + subset.cost, subset))
        best = None
        for _, subset in sorted(tried, key=lambda pair: pair[0])[:_MAX_COMPLETED]:
            reading = self._fit_rotations(subset, axes)
            if reading and (best is None or reading.cost < best.cost - _EXACT):
                best = reading
                if best.cost <= _EXACT:
                    break
        return best

    def _iterate_subsets(
        self, matrix: np.ndarray, axes: list[tuple[AxisBits, int]]
    ) -> Iterator[_BlockMatch]:
        """Yield the block with each set of rotations that can reach it, cheap and small first."""
        queue, seen = [(0.0, 0, _BlockMatch(0.0, 0, 0, matrix))], {0}
        for _ in range(_MAX_SUBSETS):
            if not queue:
                return
            *_, subset = heapq.heappop(queue)
            yield subset
            alive = self._alive & ~(subset.taken | subset.dropped)
            for string, (key, direction) in enumerate(axes):
                latest = self._find_mergeable(key, False, alive)
                if latest and (taken := subset.taken | 1 << latest[0]) not in seen:
                    seen.add(taken)
                    angle = direction * self._rotations[latest[0]].angle
                    product = two_qubit.prepend_rotation(subset.matrix, string, angle)
                    cost, dropped = (
                        subset.cost + self._bound_omission(latest[1]),
                        subset.dropped | latest[1],
                    )
                    heapq.heappush(
                        queue, (cost, len(seen), _BlockMatch(cost, taken, dropped, product))
                    )

    def _fit_rotations(
        self, subset: _BlockMatch, axes: list[tuple[AxisBits, int]]
    ) -> _BlockMatch | None:
        """Fit rotations to a block until only rounding is left, if a few are enough."""
        cost, taken, dropped, matrix, fitted = subset
        alive = self._alive & ~(taken | dropped)
        while (
            skew := two_qubit.measure_skew(space := two_qubit.compute_projector(matrix))
        ) > _EXACT:
            string, angle = two_qubit.find_jacobi_step(space)
            key = axes[string][0]
            latest = self._find_mergeable(key, False, alive)
            if any(anticommute(key, axes[other][0]) for other, _ in fitted):
                latest = None
            is_new = not latest and key != (0, 0)
            if len(fitted) == _MAX_FITTED or (is_new and abs(angle) <= SMALL_ANGLE):
                break
            cost += self._bound_omission(latest[1]) if latest else is_new
            matrix = two_qubit.prepend_rotation(matrix, string, angle)
            fitted += ((string, angle),)
        if skew > _MAX_SKEW:
            return None
        return _BlockMatch(cost + skew / 2, taken, dropped, matrix, fitted)
