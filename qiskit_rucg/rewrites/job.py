"""What a run is asked to do, and what it hands back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from qiskit.circuit import QuantumCircuit

from ..ir.report import Rewrite
from ..target.cost import Cost, Objective
from ..target.machine import Machine
from .patterns.families import PatternFamily


@dataclass(frozen=True)
class Job:
    """The task of one pass.

    Attributes:
        family: What to look for.
        objective: What to minimise.
        machine: What the circuit is compiled for.
        verify: Check each replacement as it is written.
        budget: How many drafts may be compiled, and how many times larger than the best a circuit
            may be and still be worked on. It is two for each optimization level, counting level 0.
    """

    family: PatternFamily
    objective: Objective
    machine: Machine
    verify: bool = False
    budget: int = 6


@dataclass(frozen=True, eq=False)
class Draft:
    """One way to write the whole circuit.

    Attributes:
        circuit: The circuit, on the original's bits.
        records: What was found, and what became of it.
        permutes: It has swaps that the layout is to absorb.
        rounding: A bound, in operator norm, on the negligible rotations that it leaves out.
        variants: Yields the same draft without one group of its replacements at a time.
        spare: Its cost as written, if it is only kept in case compiling spoils an earlier draft.
    """

    circuit: QuantumCircuit
    records: Sequence[Rewrite] = ()
    permutes: bool = False
    rounding: float = 0.0
    variants: Callable[[], Iterable[Draft]] = tuple
    spare: Cost | None = None

    @property
    def is_rewritten(self) -> bool:
        return any(record.applied for record in self.records)
