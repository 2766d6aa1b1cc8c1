"""How hard the compiler tries at each optimization level."""

from __future__ import annotations

from typing import NamedTuple


class Effort(NamedTuple):
    """One row of the table.

    Attributes:
        trials: The most drafts that are compiled, besides the user's own circuit.
        reach: The user's circuit is no longer worked on once it has so many times the multi-qubit
            gates of the best draft.
        routes: The most routes of our own, or resyntheses after routing, that are compiled.
    """

    trials: int
    reach: int
    routes: int


EFFORTS = (Effort(2, 2, 1), Effort(4, 4, 1), Effort(6, 6, 2), Effort(8, 8, 3))

DEFAULT_LEVEL = 2
"""Qiskit's default, at which the passes that take no level work too."""
