"""Clifford diagonalisation of commuting Pauli strings."""

from __future__ import annotations

import numpy as np


def all_commute(x: np.ndarray, z: np.ndarray) -> bool:
    """Say whether the strings, given by their symplectic bits a row each, commute pairwise."""
    xs, zs = x.astype(np.float32), z.astype(np.float32)
    return not any(((xs @ zs[i] + zs @ xs[i]) % 2).any() for i in range(len(xs)))


def diagonalise(
    x: np.ndarray, z: np.ndarray
) -> tuple[list[tuple[str, tuple[int, ...]]], np.ndarray, np.ndarray]:
    """Return Clifford gates that turn commuting strings into Z strings, those, and their signs."""
    x, z = x.astype(bool), z.astype(bool)
    negative = np.zeros(len(x), bool)
    gates: list[tuple[str, tuple[int, ...]]] = []
    while x.any():
        row = int(np.argmin(np.where(x.any(axis=1), x.sum(axis=1), x.shape[1] + 1)))
        pivot, *others = np.flatnonzero(x[row]).tolist()
        for q in others:
            negative ^= x[:, pivot] & z[:, q] & ~(x[:, q] ^ z[:, pivot])
            x[:, q] ^= x[:, pivot]
            z[:, pivot] ^= z[:, q]
            gates.append(("cx", (pivot, q)))
        if z[row, pivot]:
            negative ^= x[:, pivot] & z[:, pivot]
            z[:, pivot] ^= x[:, pivot]
            gates.append(("s", (pivot,)))
        # Strings that are diagonal already commute with this one, so they miss the pivot.
        negative ^= x[:, pivot] & z[:, pivot]
        x[:, pivot], z[:, pivot] = z[:, pivot].copy(), x[:, pivot].copy()
        gates.append(("h", (pivot,)))
    return gates, z, np.where(negative, -1.0, 1.0)
