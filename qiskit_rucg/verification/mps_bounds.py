"""Bounds on the errors of states, expectation values and outcomes, from matrix product states.

The probabilities of a state's outcomes are again a product of matrices, one for each measured bit.
For any product distribution ``w``, Cauchy and Schwarz give ``sum |p - q| <= |(p - q) / sqrt(w)|``,
and that Euclidean norm takes one sweep along the line. It is tight enough if ``w`` has the
marginals of ``p``.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from .blocks import rewrite_blocks, simplify_blocks
from .gates import MiterGate, Uncheckable
from .miter import ErrorInterval, Miter, RecordedWires
from .mps import MatrixProductState, simulate_mps

_MAX_RANK = 24  # of a state whose outcomes are compared; their own rank is its square
_RAREST = 1e-4  # the least weight of either value of a bit
_NOISE = 1e-13  # of the norm of the probabilities, relative to that norm
_Z = np.diag([1.0, -1.0])


def bound_by_mps(miter: Miter, atol: float) -> ErrorInterval:
    """Bound the error of a miter whose wires all start as zero."""
    if len(miter.zero) < miter.width:
        return ErrorInterval()
    plain, error = simplify_blocks(miter)
    state = simulate_mps(plain.gates, plain.first, miter.width, atol)
    if miter.watched is not None:
        chance = state.project_on_zeros(miter.watched)[1]
        return ErrorInterval(chance, 2 * math.sqrt(chance)).widen(2 * (error + state.error))
    part, rest = state.project_on_zeros(miter.zero)
    distance = math.hypot(abs(part[0, 0] - 1), math.sqrt(rest))
    return ErrorInterval(distance, distance).widen(error + state.error)


def simulate_halves(miter: Miter, atol: float) -> list[MatrixProductState]:
    """Return the state that each circuit makes of all zeros."""
    return [_simulate_half(gates, miter.width, atol) for gates in miter.circuits]


def _simulate_half(gates: list[MiterGate], width: int, atol: float) -> MatrixProductState:
    place = list(range(width))
    gates, error = rewrite_blocks(gates, place)
    state = simulate_mps(gates, gates, width, atol)
    names = {wire: name for name, wire in enumerate(place)}
    state.wires, state.error = [names[wire] for wire in state.wires], state.error + error
    return state


def find_mps_outcome_bounds(
    miter: Miter, records: RecordedWires, atol: float
) -> Iterator[ErrorInterval]:
    """Yield a lower bound on the total variation distance from all zeros, then an upper one."""
    ours, theirs = states = simulate_halves(miter, atol)
    if not len(records) == len({a for a, _ in records}) == len({b for _, b in records}):
        raise Uncheckable("a wire is measured into several bits")
    records = sorted(records, key=lambda wires: ours.wires.index(wires[0]))
    means = np.array(
        [
            [
                state.compute_expectation({wires[side]: _Z for wires in few})
                for few in _list_marginals(records)
            ]
            for side, state in enumerate(states)
        ]
    )
    yield ErrorInterval(float(abs(means[0] - means[1]).max()) / 2).widen(ours.error + theirs.error)
    sites = [theirs.wires.index(wire) for _, wire in records]
    if sum(np.sign(np.diff(sites))) < 0:
        theirs.reverse()
    theirs.arrange([wire for _, wire in records])
    if max(len(tensor) for state in states for tensor in state.tensors) > _MAX_RANK:
        raise Uncheckable("a state is too entangled")
    zeros = np.clip((1 + means[0, : len(records)]) / 2, _RAREST, 1 - _RAREST)
    distance = _measure_weighted_distance(states, records, zeros)
    yield ErrorInterval(high=distance / 2).widen(ours.error + theirs.error)


def _list_marginals(records: RecordedWires) -> list[Sequence[tuple[int, int]]]:
    return [*([wires] for wires in records), *pairwise(records)]


def _measure_weighted_distance(
    states: list[MatrixProductState], records: RecordedWires, zeros: np.ndarray
) -> float:
    """Return the norm of ``(p - q) / sqrt(w)``, where ``w`` has the given chances of a zero.

    Each row holds both states' density matrices on a bond, for one combination of the outcomes so
    far. A QR decomposition leaves as few rows as keep every norm.
    """
    rows, sites = [np.ones((1, 1, 1), complex)] * 2, [0, 0]

    def advance(side: int, stop: int) -> None:
        for tensor in states[side].tensors[sites[side] : stop]:
            rows[side] = _project(rows[side], tensor[:, 0]) + _project(rows[side], tensor[:, 1])
        sites[side] = stop + 1

    for wires, zero in zip(records, zeros, strict=True):
        for side, state in enumerate(states):
            advance(side, site := state.wires.index(wires[side]))
            parts = zip(state.tensors[site].swapaxes(0, 1), (zero, 1 - zero), strict=True)
            rows[side] = np.vstack([_project(rows[side], m) / math.sqrt(w) for m, w in parts])
        both = np.linalg.qr(np.hstack([own.reshape(len(own), -1) for own in rows]))[1]
        halves = zip(np.hsplit(both, [rows[0][0].size]), rows, strict=True)
        rows = [half.reshape(-1, *own.shape[1:]) for half, own in halves]
    for side, state in enumerate(states):
        advance(side, len(state.wires))
    return float(np.linalg.norm(rows[0] - rows[1]) + _NOISE * np.linalg.norm(rows[0]))


def _project(densities: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return matrix.conj().T @ densities @ matrix
