"""What a file declares, beyond what a ``QuantumCircuit`` can hold."""

from __future__ import annotations

from typing import NamedTuple


class QasmDeclarations(NamedTuple):
    """Passed from the reader to the writer, so that a result declares what its input did.

    Attributes:
        lone: The registers of one bit that stand for ``qubit a;`` or ``bit a;``.
        inputs: The names of the inputs, used or not, in their order.
        is_physical: Whether the qubits are those of a device, as in ``$3``.
    """

    lone: frozenset[str] = frozenset()
    inputs: tuple[str, ...] = ()
    is_physical: bool = False
