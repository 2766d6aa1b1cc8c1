"""Two circuits as one that does nothing if they are equal."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError

from .gates import MiterGate, Uncheckable, fused, inverse, moved, swaps
from .reading import MeasureOrReset, read


class ErrorInterval(NamedTuple):
    """What a check has shown: the error is at least ``low`` and at most ``high``."""

    low: float = 0.0
    high: float = 2.0

    def widened(self, error: float) -> ErrorInterval:
        """Return the bounds for a circuit that is within ``error`` of the one checked."""
        return ErrorInterval(max(self.low - error, 0.0), self.high + error)


@dataclass(frozen=True)
class Miter:
    """The original, then the inverse of the compiled circuit.

    Attributes:
        first: The original's gates; qubit ``q`` is wire ``q``.
        second: The gates that should undo them.
        width: The number of wires.
        zero: The wires whose input is zero.
        watched: If given, only these wires' bits need come back, and no phase counts.
    """

    first: list[MiterGate]
    second: list[MiterGate]
    width: int
    zero: frozenset[int]
    watched: frozenset[int] | None = None

    @property
    def gates(self) -> list[MiterGate]:
        """Both halves."""
        return self.first + self.second

    def mirrored(self) -> Miter:
        """Return the inverse of the original, then the compiled circuit.

        The halves then meet at their inputs. The error stays the same if ``zero`` does; a wire on
        which the original acts loses its zero, and the error can then only grow.
        """
        zero = self.zero.difference(*(gate.wires for gate in self.first))
        return replace(self, first=inverse(self.first), second=inverse(self.second), zero=zero)


RecordedWires = list[tuple[int, int]] | None
"""The two wires, one of each circuit, that a classical bit records; ``None`` if the bits differ."""


def miter_of(
    original: QuantumCircuit, compiled: QuantumCircuit, clean: Collection[int]
) -> tuple[Miter, RecordedWires]:
    """Join the circuits, following the layout and leaving out the wires that nothing uses."""
    size = original.num_qubits
    starts = ends = list(range(size))
    layout = compiled.layout
    if layout is not None and layout is not original.layout and layout != original.layout:
        starts = layout.initial_index_layout(filter_ancillas=True)[:size]
        ends = layout.final_index_layout(filter_ancillas=True)[:size]
    if compiled.num_qubits < size or len(starts) < size:
        raise ValueError(f"the compiled circuit does not hold the original's {size} qubits")
    free = [qubit for qubit in range(size) if qubit not in clean]
    first, wanted = _unitary_part(original, set(free))
    second, found = _unitary_part(compiled, {starts[qubit] for qubit in free})
    used = {wire for gate in second for wire in gate.wires}.union(ends, found.values())
    order = starts + sorted(used.difference(starts))
    place = {wire: i for i, wire in enumerate(order)}
    # Where a measurement and the layout disagree, the measurement says where a qubit ends.
    claims = [(found[bit], qubit) for bit, qubit in wanted.items() if bit in found]
    home = matching([*claims, *zip(ends, range(size), strict=True), *place.items()], order)
    second = moved(second, place) + swaps({place[wire]: home[wire] for wire in order})
    records = sorted({(qubit, home[wire]) for wire, qubit in claims})
    zero = frozenset(range(len(order))).difference(free)
    miter = Miter(first, inverse(second), len(order), zero)
    return miter, records if wanted.keys() == found.keys() else None


def matching(wishes: list[tuple[int, int]], wires: list[int]) -> dict[int, int]:
    """Give each wire its own number, granting the earliest wishes first."""
    home: dict[int, int] = {}
    spare = set(range(len(wires)))
    for wire, number in wishes:
        if wire not in home and number in spare:
            home[wire] = number
            spare.remove(number)
    return home | dict(zip([w for w in wires if w not in home], sorted(spare), strict=True))


def _unitary_part(
    circuit: QuantumCircuit, unknown: set[int]
) -> tuple[list[MiterGate], dict[int, int]]:
    """Return the gates, and the wire that each classical bit finally records."""
    try:
        steps = list(read(circuit, range(circuit.num_qubits), range(circuit.num_clbits)))
    except (QiskitError, TypeError, RecursionError) as error:  # raised by a gate's definition
        raise Uncheckable(f"a circuit cannot be unrolled: {str(error)[:200]}") from None
    gates: list[MiterGate] = []
    measured: dict[int, int] = {}
    ended: set[int] = set()
    for step in steps:
        if not isinstance(step, MeasureOrReset):
            if not ended.isdisjoint(step.wires):
                raise Uncheckable("a circuit has a measurement that is not final")
            gates.append(step)
            unknown.update(step.wires)
        elif step.bit is not None:
            measured[step.bit] = step.wires[0]
            ended.update(step.wires)
        elif step.wires[0] in unknown:
            raise Uncheckable("a circuit has a reset on a qubit in an unknown state")
    return fused(gates), measured
