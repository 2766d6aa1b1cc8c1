"""The *weight* of a Pauli string: the entanglers that it takes to bring it onto one wire.

Arrays of letters are indexed by the state of a search, the wire and the string. An entangler
changes a weight by one at most, and how it does depends on a small *code* for the string and the
pair. So a histogram of the codes scores all nine entanglers on a pair at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from .entanglers import IMAGES


class PairCodes(NamedTuple):
    """Pairs of wires, each in one state of a search, with the code of every string on each."""

    states: np.ndarray
    first: np.ndarray
    second: np.ndarray
    codes: np.ndarray


class Connectivity(Protocol):
    """Where entanglers may act.

    Attributes:
        changes: What each entangler adds to the weight of a string with each code.
        unit: The weight that a string typically gains with a wire.
    """

    changes: np.ndarray
    unit: int

    def weights(self, letters: np.ndarray) -> np.ndarray:
        """Return the weight of each string in each state."""

    def pairs(self, letters: np.ndarray, wanted: np.ndarray) -> PairCodes:
        """Return the pairs on which an entangler may lighten one of the ``wanted`` strings."""


_BEFORE = np.array([(a > 0, b > 0) for a in range(4) for b in range(4)])[:, None]
_AFTER = (IMAGES > 0).transpose(1, 0, 2)
"""Which of the two wires a string is on, by its letters; and after each entangler."""


class AllToAll:
    """Any two wires are coupled, so the weight is one less than the number of letters."""

    changes = _AFTER.sum(2) - _BEFORE.sum(2)
    unit = 1

    def weights(self, letters: np.ndarray) -> np.ndarray:
        return (letters > 0).sum(1, dtype=np.int16) - 1

    def pairs(self, letters: np.ndarray, wanted: np.ndarray) -> PairCodes:
        strings = np.flatnonzero(wanted.any(0))
        support = ((letters[:, :, strings] > 0) & wanted[:, None, strings]).astype(np.float32)
        wires = np.arange(letters.shape[1])
        is_shared = support @ support.transpose(0, 2, 1) > 0
        states, a, b = (is_shared & (wires[:, None] < wires)).nonzero()
        return PairCodes(states, a, b, 4 * letters[states, a] + letters[states, b])


def _tree_changes() -> np.ndarray:
    """Bit 4 of a code says that the string goes on beyond the first wire; bit 5, the second."""

    def weight(on: np.ndarray, beyond: tuple[bool, bool]) -> np.ndarray:
        return 2 * (on | beyond).all(2) - on.sum(2)

    sides = [(first, second) for second in (False, True) for first in (False, True)]
    return np.concatenate([weight(_AFTER, own) - weight(_BEFORE, own) for own in sides])


class OnATree:
    """Only the edges of a tree are coupled.

    A string takes one entangler for each edge of the smallest subtree that holds its letters (its
    Steiner tree), and one more for each wire of that subtree on which it has none.

    Args:
        parents: The parent of each wire from 1 on, which has a lower number than the wire.
    """

    changes = _tree_changes()
    unit = 2

    def __init__(self, parents: Sequence[int]) -> None:
        self.parents = np.array(parents, int)
        below = np.eye(len(parents) + 1, dtype=np.float32)
        for child in range(len(parents), 0, -1):
            below[parents[child - 1]] += below[child]
        self._below = below[1:]

    def _sides(self, letters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Count each string's letters on the root's side of each edge, and on the other."""
        support = (letters > 0).astype(np.float32)
        lower = self._below @ support
        return support.sum(1, keepdims=True) - lower, lower

    def weights(self, letters: np.ndarray) -> np.ndarray:
        upper, lower = self._sides(letters)
        edges = (upper * lower > 0).sum(1, dtype=np.int16)
        return 2 * edges + 1 - (letters > 0).sum(1, dtype=np.int16)

    def pairs(self, letters: np.ndarray, wanted: np.ndarray) -> PairCodes:
        upper, lower = self._sides(letters)
        states, edges = np.nonzero(((upper * lower > 0) & wanted[:, None]).any(2))
        a, b = self.parents[edges], edges + 1
        first, second = letters[states, a], letters[states, b]
        beyond = (upper[states, edges] > (first > 0)) + 2 * (lower[states, edges] > (second > 0))
        return PairCodes(states, a, b, 4 * first + second + 16 * beyond)


def histograms(pairs: PairCodes, bins: int, *worths: np.ndarray) -> list[np.ndarray]:
    """For each array of worths, add up those of the strings with each code, on each pair."""
    size = len(pairs.states) * bins
    places = (pairs.codes + np.arange(0, size, bins)[:, None]).ravel()
    flat = (np.bincount(places, own.take(pairs.states, 0).ravel(), size) for own in worths)
    return [histogram.reshape(-1, bins) for histogram in flat]
