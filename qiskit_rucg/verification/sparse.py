"""Run a miter on one basis state, at any width, while the state has few amplitudes.

Each wire has a basis of its own, which is chosen anew after each gate. A wire that is merely in
superposition then costs nothing; only entanglement does.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict

import numpy as np

from .gates import (
    ID,
    DenseUnitary,
    FlatUnitary,
    MiterGate,
    Uncheckable,
    WireUnitary,
    fuse_gates,
    invert_flat,
    multiply_flat,
)
from .miter import ErrorInterval, Miter, RecordedWires

NOISE_CUTOFF = 1e-13  # an amplitude that is floating-point noise
_MAX_AMPLITUDES = 1 << 14
_QUICK_WORK = 1_000_000  # amplitudes looked at


class _RotatedSparseState:
    def __init__(self, start: int, width: int, cutoff: float, work: int) -> None:
        self.amplitudes: dict[int, complex] = {start: 1}
        self.bases: list[FlatUnitary] = [ID] * width
        self.error, self._cutoff, self._work = 0.0, cutoff, work

    def _pair_amplitudes(self, wire: int) -> dict[int, list[complex]]:
        self._work -= len(self.amplitudes)
        if self._work < 0 or len(self.amplitudes) > _MAX_AMPLITUDES:
            raise Uncheckable("a state has too many amplitudes")
        pairs: defaultdict[int, list[complex]] = defaultdict(lambda: [0, 0])
        for index, amplitude in self.amplitudes.items():
            pairs[index & ~(1 << wire)][index >> wire & 1] = amplitude
        return pairs

    @staticmethod
    def _apply_matrix(
        pairs: dict[int, list[complex]], wire: int, m: FlatUnitary
    ) -> dict[int, complex]:
        out = {index: m[0] * a + m[1] * b for index, (a, b) in pairs.items()}
        return out | {index | 1 << wire: m[2] * a + m[3] * b for index, (a, b) in pairs.items()}

    def _keep(self, amplitudes: dict[int, complex]) -> None:
        self.amplitudes = {i: a for i, a in amplitudes.items() if abs(a) > self._cutoff}
        self.error += math.hypot(*(abs(a) for a in amplitudes.values() if abs(a) <= self._cutoff))

    def flush(self, wire: int) -> None:
        """Write a wire in the computational basis."""
        if self.bases[wire] is not ID:
            self._keep(self._apply_matrix(self._pair_amplitudes(wire), wire, self.bases[wire]))
            self.bases[wire] = ID

    def _rebase(self, wire: int) -> None:
        """Take the basis in which the largest pair of amplitudes is one, if that leaves fewer."""
        pairs = self._pair_amplitudes(wire)
        if len(pairs) < len(self.amplitudes):
            a, b = max(pairs.values(), key=lambda pair: abs(pair[0] * pair[1]))
            size = math.hypot(abs(a), abs(b))
            basis = a / size, -b.conjugate() / size, b / size, a.conjugate() / size
            trial = self._apply_matrix(pairs, wire, invert_flat(basis))
            if sum(abs(value) > self._cutoff for value in trial.values()) < len(self.amplitudes):
                self._keep(trial)
                self.bases[wire] = basis

    def add(self, gate: MiterGate) -> None:
        if isinstance(gate, WireUnitary):
            self.bases[gate.wires[0]] = multiply_flat(gate.matrix, self.bases[gate.wires[0]])
            return
        for wire in gate.wires:
            self.flush(wire)
        mask = sum(1 << wire for wire in gate.wires)
        if isinstance(gate, DenseUnitary):
            places = [0]
            for wire in reversed(gate.wires):
                places += [place | 1 << wire for place in places]
            out: dict[int, complex] = {}
            for rest in {index & ~mask for index in self.amplitudes}:
                indices = [rest | place for place in places]
                column = np.array([self.amplitudes.get(index, 0) for index in indices], complex)
                out.update(zip(indices, (gate.matrix @ column).tolist(), strict=True))
            self._keep(out)
        else:
            factor = cmath.exp(1j * gate.angle)
            for index in self.amplitudes:
                if index & mask == mask:
                    self.amplitudes[index] *= factor
        for wire in gate.wires:
            self._rebase(wire)

    def compute_amplitude(self, index: int) -> complex:
        """Return the amplitude of a basis state."""
        rows = [basis[2 * (index >> w & 1) :] for w, basis in enumerate(self.bases)]
        return sum(
            amplitude * math.prod(row[own >> w & 1] for w, row in enumerate(rows))
            for own, amplitude in self.amplitudes.items()
        )


def bound_sparse_outcomes(miter: Miter, records: RecordedWires) -> ErrorInterval:
    """Bound the distance between the outcomes of the two halves, each run from all zeros."""
    gaps, error = defaultdict[tuple[int, ...], float](float), 0.0
    for side, gates in enumerate(miter.circuits):
        state = _RotatedSparseState(0, miter.width, NOISE_CUTOFF, _QUICK_WORK + 100 * len(gates))
        for gate in fuse_gates(gates):
            state.add(gate)
        for wires in records:
            state.flush(wires[side])
        for index, amplitude in state.amplitudes.items():
            outcome = tuple(index >> wires[side] & 1 for wires in records)
            gaps[outcome] += (-1) ** side * abs(amplitude) ** 2
        error += state.error
    distance = sum(map(abs, gaps.values())) / 2
    return ErrorInterval(distance, distance).widen(2 * error)


def bound_on_basis_state(miter: Miter, start: int, cutoff: float, work: int) -> ErrorInterval:
    """Bound the error on one input, dropping amplitudes of at most ``cutoff``."""
    state = _RotatedSparseState(start, miter.width, cutoff, work)
    for gate in miter.gates:
        state.add(gate)
    if miter.watched is not None:
        chances = [0.0]
        for wire in miter.watched:
            state.flush(wire)
            wrong = (a for index, a in state.amplitudes.items() if (index ^ start) >> wire & 1)
            chances.append(sum(abs(a) ** 2 for a in wrong))
            if chances[-1] > 0.1:
                return ErrorInterval(chances[-1]).widen(2 * state.error)
        return ErrorInterval(max(chances), 2 * math.sqrt(sum(chances))).widen(2 * state.error)
    if (kept := abs(state.compute_amplitude(start))) < 0.9:
        return ErrorInterval(math.sqrt(1 - kept**2)).widen(2 * state.error)
    for wire in range(miter.width):
        state.flush(wire)
    state.amplitudes[start] = state.amplitudes.get(start, 0) - 1
    distance = math.hypot(*map(abs, state.amplitudes.values()))
    return ErrorInterval(distance, distance).widen(state.error)
