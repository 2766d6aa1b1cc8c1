"""The sparsest Walsh spectrum we can find for a table of phases known modulo 2 pi."""

from __future__ import annotations

import numpy as np

from .gf2 import bits, span
from .transforms import mobius, walsh, wrapped

_BUDGET = 1e-10  # total error allowed for all that is dropped from one table
_NOISE = 1e-9  # the Möbius transform amplifies rounding; the result is checked against _BUDGET
_MAX_WORK = 1 << 22
_TERM_WORK = 500


def spectrum(phases: np.ndarray) -> np.ndarray:
    """Return ``s`` with ``walsh(s) = phases`` modulo 2 pi, zero wherever it can be."""
    plain = walsh(_balanced(phases)) / len(phases)
    plain[np.abs(plain) < max(min(_BUDGET / len(phases), 1e-13), 4e-16)] = 0
    if len(phases) < 8 or _parities(plain) <= 1:
        return plain
    unwrapped = _unwrap(phases)
    if unwrapped is None or _parities(unwrapped) >= _parities(plain):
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


def _unwrap(phases: np.ndarray) -> np.ndarray | None:
    """Convert the AND monomials, which are unique modulo 2 pi, to parities, top degree first."""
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
        if work > _MAX_WORK:
            return None
        for mask in live.tolist():
            subsets = np.array(span(1 << bit for bit in bits(mask)))
            sizes = degrees[subsets].astype(int)
            shares = (-2.0) ** sizes  # the monomials of one parity with coefficient one
            coefficient = wrapped(monomials[mask]) / shares[-1]
            for size in range(degree - 1, 1, -1):
                # Adding pi / 2**size moves this level by pi and the levels above by 2 pi.
                rest = monomials[subsets[sizes == size]] - coefficient * (-2.0) ** size
                if _zeros(rest - np.pi) > _zeros(rest):
                    coefficient += np.pi / 2**size
            monomials[subsets] -= coefficient * shares
            result[mask] = coefficient
    return result


def _zeros(angles: np.ndarray) -> int:
    return int(np.count_nonzero(np.abs(wrapped(angles)) < _NOISE))
