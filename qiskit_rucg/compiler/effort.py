"""How hard the compiler tries at each optimization level."""

from __future__ import annotations

from typing import NamedTuple


class Effort(NamedTuple):
    """One row of the table.

    Attributes:
        trials: The most drafts that are compiled, besides the user's own circuit.
        gates_on_trust: Once the drafts' trials have so many two-qubit gates together, a further
            draft needs an estimate that promises a gain.
        reach: A circuit is no longer worked on if it has more than so many times the multi-qubit
            gates that the pattern rewrite has left.
        routes: The most routes of our own, or resyntheses after routing, that are compiled.
    """

    trials: int
    gates_on_trust: int
    reach: int
    routes: int


EFFORTS = (
    Effort(2, 500, 2, 1),
    Effort(4, 1000, 4, 1),
    Effort(6, 2500, 6, 2),
    Effort(8, 50_000, 8, 3),
)

DEFAULT_LEVEL = 2
"""Qiskit's default, at which the passes that take no level work too."""
