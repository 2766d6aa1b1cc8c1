"""The table of Qiskit's standard gates: all that the package knows about a gate by its name."""

from __future__ import annotations

import math
from cmath import rect
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, CircuitInstruction, Gate, library

from ..algebra import su2
from ..algebra.angles import to_parameter
from ..algebra.su2 import ID, H, Matrix
from ..qiskit_internals import STANDARD_GATES

GateEntry: TypeAlias = tuple[str, tuple[int, ...], tuple[Any, ...]]
"""One operation: its name in ``GATES``, its wires and its angles.

An angle is a finite number, an unbound Qiskit expression or a ``SymbolicAngle``. Any operation
that is not a standard gate, or that must stay as it is, has the empty name and an ``Opaque`` as
its first parameter.
"""

PAULI_PRODUCT_ROTATIONS: tuple[type, ...] = tuple(
    filter(None, [getattr(library, "PauliProductRotationGate", None)])
)
"""That class, if the installed Qiskit has it."""


class GateFacts(NamedTuple):
    """One row of the table.

    Attributes:
        num_qubits: Its width.
        num_params: How many angles it takes.
        cx: The CX gates that Qiskit spends on it, at angles that are not special.
        controls: How many of its first wires are controls of a one-qubit gate.
        base: That one-qubit gate; without controls, the gate itself.
        axes: For a rotation about a Pauli string, the letter on each wire.
        matrix: For a one-qubit gate, its matrix as a function of its angles.
    """

    num_qubits: int
    num_params: int
    cx: int
    controls: int
    base: str
    axes: str
    matrix: Callable[..., Matrix] | None


def _u(theta: float, phi: float, lam: float, gamma: float = 0.0) -> Matrix:
    c, s = math.cos(theta / 2), math.sin(theta / 2)
    top, low = rect(1, gamma), rect(1, gamma + phi)
    turn = rect(1, lam)
    return (c * top, -s * top * turn, s * low, c * low * turn)


_CX = {
    **dict.fromkeys(("cx", "cy", "cz", "ch", "ecr"), 1),
    **{"swap": 3, "ccx": 6, "ccz": 6, "cswap": 7, "rccx": 3, "rcccx": 6, "c3sx": 20},
}
_CONTROLLED = {
    **{f"c{name}": (1, name) for name in ("x", "y", "z", "h", "s", "sdg", "sx", "p", "u1")},
    **{f"c{name}": (1, name) for name in ("rx", "ry", "rz", "u", "u3")},
    **{"ccx": (2, "x"), "ccz": (2, "z"), "c3sx": (3, "sx")},
}
_ROTATIONS = ("rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx")
_MATRICES: dict[str, Callable[..., Matrix]] = {
    **{"id": lambda: ID, "x": lambda: su2.X, "h": lambda: H},
    **{"rx": su2.rx, "ry": su2.ry, "rz": su2.rz, "u": _u, "u3": _u},
    **dict.fromkeys(("p", "u1"), lambda lam: su2.phases(0, lam)),
    "u2": lambda phi, lam: _u(math.pi / 2, phi, lam),
    "r": lambda theta, phi: su2.chain(su2.rz(-phi), su2.rx(theta), su2.rz(phi)),
}


def standard_gate(name: str, params: Sequence[Any] = ()) -> Gate:
    """Return Qiskit's gate object."""
    angles = list(map(to_parameter, params))
    return CircuitInstruction.from_standard(STANDARD_GATES[name], (), angles).operation


def _facts(name: str, width: int, num_params: int) -> GateFacts:
    matrix = _MATRICES.get(name)
    if matrix is None and width == 1:
        constant = su2.from_array(standard_gate(name).to_matrix())
        matrix = lambda: constant  # noqa: E731
    cx, axes = _CX.get(name, 2 * (width > 1)), name[1:] if name in _ROTATIONS else ""
    return GateFacts(width, num_params, cx, *_CONTROLLED.get(name, (0, name)), axes, matrix)


GATES = {name: _facts(name, tag.num_qubits, tag.num_params) for name, tag in STANDARD_GATES.items()}

ONE_QUBIT_GATES = frozenset(name for name, facts in GATES.items() if facts.num_qubits < 2)
TWO_QUBIT_GATES = frozenset(name for name, facts in GATES.items() if facts.num_qubits == 2)

LOOP_EXITS = frozenset(("break_loop", "continue_loop"))
NOT_GATES = frozenset(("measure", "reset", "barrier", "delay", "store", *LOOP_EXITS))
CONTROL_FLOW = frozenset(CONTROL_FLOW_OP_NAMES)

CLIFFORD_INVERSES = {
    **{name: name for name in ("h", "x", "z", "cx", "swap")},
    **{"s": "sdg", "sdg": "s"},
}
"""The Clifford gates in which all others are written, each with its inverse."""

T_POWERS = ((), ("t",), ("s",), ("s", "t"), ("z",), ("sdg", "tdg"), ("sdg",), ("tdg",))
"""The gates of each power of T."""

_S = su2.phases(0, math.pi / 2)
ENTANGLERS: dict[str, tuple[tuple[Matrix, Matrix], tuple[Matrix, Matrix]]] = {
    "cz": ((ID, ID), (ID, ID)),
    "cx": ((ID, H), (ID, H)),
    "ecr": ((_S, su2.chain(H, _S)), (su2.chain(su2.X, su2.phases(-math.pi / 4, -math.pi / 4)), H)),
}
"""For each gate that is one CZ, the matrices on its two wires before that CZ and after it."""


def is_bound(params: Sequence[Any]) -> bool:
    """Say whether all the angles of a standard gate are numbers."""
    for value in params:  # noqa: SIM110, since a generator would double the time
        if not isinstance(value, (float, int)):
            return False
    return True


def one_qubit_matrix(name: str, params: Sequence[float]) -> Matrix:
    """Return the matrix of a one-qubit gate whose angles are numbers."""
    matrix = GATES[name].matrix
    assert matrix is not None
    return matrix(*params)


def relabel_entries(
    entries: Sequence[GateEntry], names: Sequence[int] | Mapping[int, int]
) -> list[GateEntry]:
    """Return the operations with wire ``i`` called ``names[i]``."""
    moved = {own: tuple([names[wire] for wire in own]) for own in {entry[1] for entry in entries}}
    return [(name, moved[own], params) for name, own, params in entries]
