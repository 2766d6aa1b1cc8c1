"""The sparsest Walsh spectrum we can find for a table of phases known modulo 2 pi."""

from __future__ import annotations

import math

import numpy as np

from .transforms import mobius, walsh, wrapped

_BUDGET = 1e-10  # total error allowed for all that is dropped from one table
_NOISE = 1e-9  # the Möbius transform amplifies rounding; the result is checked against _BUDGET
_MAX_WORK = 1 << 22
_TERM_WORK = 500


def spectrum(phases: np.ndarray) -> np.ndarray:
    """Return ``s`` with ``walsh(s) = phases`` modulo 2 pi, zero wherever it can be."""
    plain = walsh(_balanced(phases)) / len(phases)
    plain[np.abs(plain) < max(min(_BUDGET / len(phases), 1e-13), 4e-16)] = 0
    if len(phases) < 8 or (parities := _parities(plain)) <= 1:
        return plain
    if (unwrapped := _unwrap(phases, parities)) is None:
        return plain
    error = np.abs(wrapped(walsh(unwrapped) - phases)).max()
    return unwrapped if error <= _BUDGET else plain


def _balanced(phases: np.ndarray) -> np.ndarray:
    """If the table is a multiplexed rotation modulo 2 pi, make it one exactly."""
    for bit in range(len(phases).bit_length() - 1):
        pairs = phases.reshape(-1, 2, 1 << bit)
        centre = pairs[0, :, 0].sum()
        if abs(wrapped(pairs[-1, :, -1].sum() - centre)) < _NOISE:
            excess = pairs.sum(axis=1) - centre
            turns = excess - wrapped(excess)
            if np.abs(excess - turns).max() < _NOISE:
                return np.stack([pairs[:, 0], pairs[:, 1] - turns], axis=1).ravel()
    return phases


def _parities(coefficients: np.ndarray) -> int:
    return int(np.count_nonzero(np.bitwise_count(np.flatnonzero(coefficients)) > 1))


def _unwrap(phases: np.ndarray, too_many: int) -> np.ndarray | None:
    """Convert the AND monomials, which are unique modulo 2 pi, to parities, top degree first.

    Give up as soon as there are ``too_many`` parities of two or more bits.
    """
    monomials = wrapped(mobius(phases))
    if abs(monomials[-1]) > _NOISE and np.count_nonzero(np.abs(monomials) > _NOISE) > 0.9 * len(
        phases
    ):
        return None
    degrees = np.bitwise_count(np.arange(len(phases)))
    result = np.zeros(len(phases))
    work = 0
    for degree in range(int(degrees[-1]), -1, -1):
        live = np.flatnonzero((degrees == degree) & (np.abs(wrapped(monomials)) > _NOISE))
        work += len(live) * (_TERM_WORK + (degree << degree))
        too_many -= len(live) if degree > 1 else 0
        if work > _MAX_WORK or too_many <= 0:
            return None
        sizes = degrees[: 1 << degree].astype(int)
        shares = (-2.0) ** sizes  # the monomials of one parity with coefficient one
        if degree < 3:  # nothing to choose, so all go at once
            result[live] = wrapped(monomials[live]) / shares[-1]
            np.subtract.at(monomials, _subsets(live, degree), np.outer(result[live], shares))
            continue
        for subsets in _subsets(live, degree) if len(live) else ():
            own = monomials[subsets]
            result[subsets[-1]] = coefficient = _coefficient(own, sizes, shares)
            monomials[subsets] = own - coefficient * shares
    return result


def _subsets(masks: np.ndarray, degree: int) -> np.ndarray:
    """Return a row for each mask: entry ``i`` has those of its bits that ``i`` selects."""
    rows = np.zeros((len(masks), 1 << degree), int)
    for bit in range(degree):
        lowest = masks & -masks
        rows[:, 1 << bit : 2 << bit] = rows[:, : 1 << bit] | lowest[:, None]
        masks = masks ^ lowest
    return rows


def _coefficient(monomials: np.ndarray, sizes: np.ndarray, shares: np.ndarray) -> float:
    """Return the coefficient that cancels the last monomial, and most others of each size."""
    coefficient, size = wrapped(monomials[-1]) / shares[-1], int(sizes[-1])
    while size > 2:
        # Adding pi / 2**size moves that level by pi and the levels above by 2 pi.
        offsets = np.abs((monomials - coefficient * shares) % math.tau - math.pi)
        votes = np.bincount(sizes, 1.0 * (offsets < _NOISE) - (offsets > math.pi - _NOISE)).tolist()
        size = next((level for level in range(size - 1, 1, -1) if votes[level] > 0), 0)
        coefficient += math.pi / 2**size if size else 0.0
    return float(coefficient)
