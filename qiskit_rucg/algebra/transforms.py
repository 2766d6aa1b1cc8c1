"""Walsh and Möbius transforms in ``O(n 2**n)``, for numeric and object arrays alike."""

from __future__ import annotations

import numpy as np

_HADAMARD = (-1.0) ** np.bitwise_count(np.arange(32)[:, None] & np.arange(32))


def walsh(values: np.ndarray) -> np.ndarray:
    """Return ``X[w] = sum(values[c] * (-1)**popcount(w & c))`` along the first axis."""
    result = np.array(values)
    for bit in range(len(result).bit_length() - 1):
        pairs = result.reshape(-1, 2, 1 << bit, *result.shape[1:])
        pairs[:, 0], pairs[:, 1] = pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]
    return result


def real_walsh(values: np.ndarray) -> np.ndarray:
    """Return :func:`walsh` of a vector of floats, several times faster: five bits at a step."""
    result, done = values, 1
    while done < len(values):
        side = min(len(values) // done, len(_HADAMARD))
        result = result.reshape(side, -1).T @ _HADAMARD[:side, :side]
        done *= side
    return result.ravel()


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
