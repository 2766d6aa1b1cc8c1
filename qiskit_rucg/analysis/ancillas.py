"""Which qubits are free to serve as ancillas, at each point of a circuit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import islice

from qiskit.circuit import Barrier, Delay, Reset
from qiskit.circuit.library import IGate

from ..patterns.base import Pattern
from ..patterns.data import Columns
from ..patterns.shapes import DenseState
from .ops import Op

_WAITS = Barrier, Delay, IGate


def needed_clean(pattern: Pattern, wires: tuple[int, ...]) -> tuple[int, ...]:
    """Return the pattern's own wires that must be in the zero state."""
    if isinstance(pattern, Columns):
        return tuple(wires[i] for i in pattern.clean_wires())
    return wires if isinstance(pattern, DenseState) else ()


class AncillaPool:
    """Follows the operations in order. Measured qubits are not lent: their measurement is final."""

    def __init__(self, ops: Sequence[Op], size: int, starts_at_zero: bool) -> None:
        # Lend first what is needed last, and then whatever was lent longest ago.
        first_use = {wire: None for op in ops for wire in op.wires}
        order = [wire for wire in range(size) if wire not in first_use] + list(first_use)[::-1]
        self._clean = dict.fromkeys(order if starts_at_zero else ())
        self._dirty = dict.fromkeys(() if starts_at_zero else order)

    def are_clean(self, wires: Collection[int]) -> bool:
        """Say whether all the wires are known to be in the zero state."""
        return all(wire in self._clean for wire in wires)

    def lend(self, busy: Collection[int], *most: int) -> tuple[list[int], list[int]]:
        """Return clean and dirty wires that are not busy, at most so many of each."""
        own = set(busy)
        clean, dirty = (
            list(islice((wire for wire in pool if wire not in own), count))
            for pool, count in zip((self._clean, self._dirty), most, strict=True)
        )
        for pool, wires in ((self._clean, clean), (self._dirty, dirty)):
            for wire in wires:
                pool[wire] = pool.pop(wire)
        return clean, dirty

    def step(self, op: Op) -> None:
        """Pass an operation."""
        operation = op.operation
        if op.name == "id" or (operation is not None and isinstance(operation, _WAITS)):
            return
        resets = isinstance(operation, Reset)
        measures = op.opaque is not None and op.opaque.instruction.clbits
        for wire in op.wires:
            self._clean.pop(wire, None)
            self._dirty.pop(wire, None)
            if resets:
                self._clean[wire] = None
            elif not measures:
                self._dirty[wire] = None
