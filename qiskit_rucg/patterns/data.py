"""The patterns of classical data: states, isometries, permutations and few-level matrices."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..algebra.limits import ZERO
from .base import Pattern
from .shapes import DenseState


@dataclass(frozen=True)
class SparseState(Pattern):
    """Any unitary that takes the zero state to these amplitudes, each on its basis state."""

    num_qubits: int
    indices: tuple[int, ...]
    amplitudes: np.ndarray

    @classmethod
    def of(cls, num_qubits: int, indices: Sequence[int], amplitudes: np.ndarray) -> SparseState:
        """Return the state without the amplitudes that are rounding noise."""
        kept = np.flatnonzero(np.abs(amplitudes) > ZERO)
        return cls(num_qubits, tuple([indices[i] for i in kept.tolist()]), amplitudes[kept])

    def vector(self) -> np.ndarray:
        """Return all the amplitudes."""
        vector = np.zeros(1 << self.num_qubits, complex)
        vector[list(self.indices)] = self.amplitudes
        return vector


@dataclass(frozen=True)
class Columns(Pattern):
    """Any unitary with these first columns; ``completion`` is one, if it is worth building.

    After the matrix's own wires come ``zeros`` that are promised clean, then ``others``.
    """

    matrix: np.ndarray
    completion: Pattern | None = None
    zeros: int = 0
    others: int = 0

    def clean_wires(self) -> range:
        """Return the wires that must start in the zero state."""
        rows, columns = self.matrix.shape
        return range(columns.bit_length() - 1, rows.bit_length() - 1 + self.zeros)


@dataclass(frozen=True)
class Reflection(Pattern):
    """A preparation undone on the low wires, ``middle``, then the preparation.

    ``middle`` only asks whether those wires are all zero, so any preparation of the state serves.
    """

    num_qubits: int
    state: DenseState
    middle: Pattern


@dataclass(frozen=True)
class Permutation(Pattern):
    """Basis state ``x`` takes the phase ``phases[x]`` and becomes ``images[x]``."""

    images: np.ndarray
    phases: np.ndarray


@dataclass(frozen=True)
class Adder(Pattern):
    """Add ``amounts[c]`` to the ``digits``, lowest first, if ``controls`` hold ``c``."""

    num_qubits: int
    digits: tuple[int, ...]
    controls: tuple[int, ...]
    amounts: dict[int, int]


@dataclass(frozen=True)
class Levels(Pattern):
    """``block`` on a few basis states and the identity on the rest, times ``exp(i phase)``."""

    num_qubits: int
    states: tuple[int, ...]
    block: np.ndarray
    phase: float = 0.0


@dataclass(frozen=True)
class Either(Pattern):
    """Several descriptions of one operator, on the same wires."""

    patterns: tuple[Pattern, ...]
