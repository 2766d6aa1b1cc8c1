"""Walsh and Möbius transforms in ``O(n 2**n)``, for numeric and object arrays alike."""

from __future__ import annotations

import numpy as np


def walsh(values: np.ndarray) -> np.ndarray:
    """Return ``X[w] = sum(values[c] * (-1)**popcount(w & c))`` along the first axis."""
    result = np.array(values)
    for bit in range(len(result).bit_length() - 1):
        pairs = result.reshape(-1, 2, 1 << bit, *result.shape[1:])
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return result


def mobius(values: np.ndarray) -> np.ndarray:
    """Return the coefficients ``m`` for which ``values[c]`` is the sum of ``m[s]``, ``s ⊆ c``."""
    result = np.array(values)
    for bit in range(len(result).bit_length() - 1):
        pairs = result.reshape(-1, 2, 1 << bit, *result.shape[1:])
        pairs[:, 1] -= pairs[:, 0]
    return result


def wrapped(angles: np.ndarray) -> np.ndarray:
    """Reduce angles modulo 2 pi into [-pi, pi]."""
    return angles - 2 * np.pi * np.round(angles / (2 * np.pi))
