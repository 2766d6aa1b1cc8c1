"""Readings of Qiskit's standard gates, by name."""

from __future__ import annotations

import math
from cmath import rect
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from qiskit.circuit.library import get_standard_gate_name_mapping

from ...algebra import su2
from ...algebra.angles import Angle, SymbolicAngle, multiple_of, to_angle
from ...algebra.su2 import FRAMES, ID, Matrix
from .matrices import read_matrix
from .readings import LocallyDiagonalGate, Reading, controlled, in_frames, one_qubit

_FIXED = ("id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "sxdg")
_UNDER_CONTROLS = {
    **{f"c{name}": (1, name) for name in ("x", "y", "z", "h", "s", "sdg", "sx", "p", "u1")},
    **{f"c{name}": (1, name) for name in ("rx", "ry", "rz", "u", "u3")},
    **{"ccx": (2, "x"), "ccz": (2, "z"), "mcx": (3, "x"), "c3sx": (3, "sx")},
}
_ROTATIONS = {f"r{axis}": ((frame,), (su2.dagger(frame),)) for axis, frame in FRAMES.items()}
_AXES = {"rxx": "xx", "ryy": "yy", "rzz": "zz", "rzx": "zx"}


def _u(theta: float, phi: float, lam: float, gamma: float = 0.0) -> Matrix:
    c, s = math.cos(theta / 2), math.sin(theta / 2)
    top, low = rect(1, gamma), rect(1, gamma + phi)
    turn = rect(1, lam)
    return (c * top, -s * top * turn, s * low, c * low * turn)


@cache
def _fixed(name: str) -> Matrix:
    exact = {"id": ID, "x": su2.X, "h": su2.H}.get(name)
    return exact or su2.from_array(get_standard_gate_name_mapping()[name].to_matrix())


_MATRICES: dict[str, Callable[..., Matrix]] = {
    "rx": su2.rx,
    "ry": su2.ry,
    "rz": su2.rz,
    "p": lambda lam: su2.phases(0, lam),
    "u1": lambda lam: su2.phases(0, lam),
    "u": _u,
    "u3": _u,
    "u2": lambda phi, lam: _u(math.pi / 2, phi, lam),
    "r": lambda theta, phi: su2.chain(su2.rz(-phi), su2.rx(theta), su2.rz(phi)),
}


def read_standard(name: str, params: Sequence[Any]) -> Matrix | Reading:
    """Return the matrix of a numeric one-qubit gate, or else the gate's reading."""
    if len(params) == 1 and type(params[0]) is float and name in _MATRICES:
        return _MATRICES[name](params[0]) if math.isfinite(params[0]) else None
    if name in _FIXED:
        return _fixed(name)
    angles = _angles(params)
    if angles is None:
        return None
    if name in _MATRICES and SymbolicAngle not in map(type, angles):
        return _MATRICES[name](*angles)
    if name in _ROTATIONS:  # an ansatz is full of these, so they get the lightest reading
        return LocallyDiagonalGate(*_ROTATIONS[name], [((0,), angles[0])])
    return _phased(name, angles)


def read_phased(name: str, params: Sequence[Any]) -> LocallyDiagonalGate | None:
    """Return the reading of a gate that is to be controlled or raised to a power."""
    angles = _angles(params)
    return None if angles is None else _phased(name, angles)


def _angles(params: Sequence[Any]) -> list[Angle] | None:
    angles = []
    for value in params:
        if type(value) is not float:
            try:
                value = to_angle(value)
            except TypeError:  # bound to a complex number
                return None
        if type(value) is float and not math.isfinite(value):
            return None
        angles.append(value)
    return angles


def _phased(name: str, angles: list[Angle]) -> LocallyDiagonalGate | None:
    if name in _AXES:
        return in_frames([FRAMES[axis] for axis in _AXES[name]], rotations=[((0, 1), angles[0])])
    if name == "global_phase":
        return LocallyDiagonalGate((), (), phase=angles[0])
    if name == "ecr":
        reading = read_matrix(get_standard_gate_name_mapping()[name].to_matrix())
        return reading if isinstance(reading, LocallyDiagonalGate) else None
    count, name = _UNDER_CONTROLS.get(name, (0, name))
    eigen = _eigen(name, angles)
    return None if eigen is None else controlled(count, (1 << count) - 1, *eigen)


def _eigen(name: str, angles: list[Angle]) -> tuple[Matrix, Angle, Angle] | None:
    """Return the frame and the eigenphases of a one-qubit gate, if its axis is known."""
    if name in FRAMES:
        return FRAMES[name], 0.0, math.pi
    if name in ("rx", "ry", "rz"):
        return FRAMES[name[1]], angles[0] * -0.5, angles[0] * 0.5
    if name in ("p", "u1"):
        return ID, 0.0, angles[0]
    if name in _FIXED or (name in _MATRICES and SymbolicAngle not in map(type, angles)):
        gate = one_qubit(_fixed(name) if name in _FIXED else _MATRICES[name](*angles)).controlled
        return None if gate is None else (gate.frame, gate.zero, gate.one)
    if name == "r" and not isinstance(angles[1], SymbolicAngle):
        return su2.chain(su2.rz(-angles[1]), su2.H), angles[0] * -0.5, angles[0] * 0.5
    if name in ("u", "u3"):
        theta, phi, lam, gamma = [*angles, 0.0][:4]
        if theta == 0:
            return ID, gamma, gamma + phi + lam
        if not isinstance(lam, SymbolicAngle) and multiple_of(phi + lam, math.tau) is not None:
            return su2.chain(su2.rz(lam), FRAMES["y"]), gamma - theta / 2, gamma + theta / 2
    return None
