"""Eigenbases that stay accurate on degenerate spectra."""

from __future__ import annotations

import numpy as np
import scipy.linalg

from .limits import ATOL


def unitary_eigen(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the eigenphases and an orthonormal eigenbasis (in columns) of a unitary."""
    triangle, basis = scipy.linalg.schur(matrix, output="complex")
    return np.angle(np.diagonal(triangle)), basis


def joint_eigenbasis(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """Diagonalise a stack of normal matrices together; ``None`` if they do not commute.

    Returns:
        The basis, in columns, and each matrix's eigenvalues.
    """
    size = matrices.shape[-1]
    atol = ATOL * max(1.0, np.abs(matrices).max())
    rng = np.random.default_rng(0)
    basis = np.eye(size, dtype=complex)
    for _ in range(4):
        turned = basis.conj().T @ matrices @ basis
        coupled = (np.abs(turned) * (1 - np.eye(size))).max(axis=0) > atol
        if not coupled.any():
            return basis, np.diagonal(turned, axis1=1, axis2=2)
        # A random mixture separates all joint eigenspaces but for near collisions; the next
        # round, with other weights, works on just the vectors that these left coupled.
        loose = np.flatnonzero(coupled.any(axis=0) | coupled.any(axis=1))
        weights = rng.normal(size=(len(matrices), 2)) @ [1, 1j]
        mixture = np.tensordot(weights, turned[:, loose][:, :, loose], 1)
        basis[:, loose] = basis[:, loose] @ np.linalg.eigh(mixture + mixture.conj().T)[1]
    return None
