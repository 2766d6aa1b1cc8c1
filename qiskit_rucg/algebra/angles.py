"""Angles that may hold unbound parameters."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any, TypeAlias

from .limits import ATOL, ZERO

EIGHTH = math.pi / 4
"""An eighth of a turn: the angle of a T gate."""

_MAX_EXPANDED = 8
"""An expression in more parameters than this stays whole, since each takes a derivative."""


class SymbolicAngle:
    """A constant plus a real linear combination of opaque symbolic expressions.

    Qiskit simplifies on every addition, which takes minutes for the sums of a Walsh transform.
    Coefficients are therefore added here, and each expression is built once, term by term.
    """

    __slots__ = ("constant", "terms")

    def __init__(self, terms: dict[Any, float], constant: float = 0.0) -> None:
        self.terms = terms
        self.constant = constant

    def __add__(self, other: Angle) -> SymbolicAngle:
        if not isinstance(other, SymbolicAngle):
            return SymbolicAngle(self.terms, self.constant + other)
        terms = self.terms.copy()
        for atom, weight in other.terms.items():
            terms[atom] = terms.get(atom, 0.0) + weight
        return SymbolicAngle(terms, self.constant + other.constant)

    __radd__ = __add__

    def __mul__(self, factor: float) -> SymbolicAngle:
        return SymbolicAngle(
            {atom: w * factor for atom, w in self.terms.items()}, self.constant * factor
        )

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> SymbolicAngle:
        return self * (1 / divisor)

    def __neg__(self) -> SymbolicAngle:
        return self * -1.0

    def __sub__(self, other: Angle) -> SymbolicAngle:
        return self + -other

    def __rsub__(self, other: Angle) -> SymbolicAngle:
        return -self + other


Angle: TypeAlias = float | SymbolicAngle


def is_symbolic(value: Any) -> bool:
    """Say whether a value depends on a parameter.

    ``0 * t - 1`` does not, though Qiskit lists ``t`` in it. Qiskit fails to hash such a constant.
    """
    if hasattr(type(value), "uuid"):  # a bare Parameter
        return True
    if not getattr(value, "parameters", None):
        return False
    try:
        float(value)
    except TypeError:
        return True
    return False


def to_angle(value: Any) -> Angle:
    """Return a number, or an expression with no unbound parameter, as a float; else as a form."""
    if type(value) is float:
        return value
    if isinstance(value, SymbolicAngle):
        return value
    if hasattr(type(value), "uuid"):  # a bare Parameter
        return SymbolicAngle({value: 1.0})
    if not (symbols := getattr(value, "parameters", None)):
        return float(value)
    # A linear expression is taken apart, so that its terms can cancel those of others.
    slopes = _find_slopes(value, symbols)
    if slopes is None or not any(slopes.values()):
        return SymbolicAngle({value: 1.0}) if is_symbolic(value) else float(value)
    at_one = value.bind(dict.fromkeys(symbols, 1.0)).numeric()
    if isinstance(at_one, complex) or not math.isfinite(at_one):
        return SymbolicAngle({value: 1.0})
    return SymbolicAngle(slopes, at_one - math.fsum(slopes.values()))


def _find_slopes(value: Any, symbols: Collection[Any]) -> dict[Any, float] | None:
    """Return the derivative by each parameter; ``None`` unless all are real numbers."""
    if len(symbols) > _MAX_EXPANDED:
        return None
    slopes = {}
    for symbol in sorted(symbols, key=str) if len(symbols) > 1 else symbols:
        try:
            slope = slopes[symbol] = value.gradient(symbol)
        except RuntimeError:  # Qiskit has no derivative of sign()
            return None
        if not isinstance(slope, (float, int)) or not math.isfinite(slope):
            return None
    return slopes


def is_linear(angle: Angle) -> bool:
    """Say whether an angle is a number, or has been taken apart into bare parameters."""
    return all(hasattr(type(atom), "uuid") for atom in getattr(angle, "terms", ()))


def to_parameter(angle: Angle) -> Any:
    """Return the float or the Qiskit expression that an angle stands for."""
    if not isinstance(angle, SymbolicAngle):
        return angle
    # One factor for all the terms of a size: Qiskit binds a table's sums ten times faster so.
    sums: dict[float, Any] = {}
    for atom, weight in angle.terms.items():
        size = abs(float(weight))
        if size in sums:
            sums[size] = sums[size] - atom if weight < 0 else sums[size] + atom
        else:
            sums[size] = -atom if weight < 0 else atom
    result = None
    for size, signed in sums.items():
        term = signed if size == 1 else signed * size
        result = term if result is None else result + term
    if result is None:
        return float(angle.constant)
    return result + float(angle.constant) if angle.constant else result


def split_for_qiskit(angle: SymbolicAngle) -> list[Any]:
    """Return expressions that add up to the angle: one, unless that would lose a parameter.

    Qiskit cannot copy a gate whose expression holds a parameter but simplifies to a number.
    """
    live = {atom: weight for atom, weight in angle.terms.items() if weight}
    parts = [to_parameter(SymbolicAngle(live, angle.constant))]
    if len(live) > 1 and str(parts[0]).strip("0123456789.e+-") == "":
        parts = [angle.constant, *(to_parameter(SymbolicAngle({a: w})) for a, w in live.items())]
    return parts + [part for atom in angle.terms if atom not in live for part in (atom, -atom)]


def atoms_of(angles: Iterable[Angle]) -> dict[Any, None]:
    """Return the symbolic expressions that some angles are sums of, in order."""
    return {
        atom: None for angle in angles if isinstance(angle, SymbolicAngle) for atom in angle.terms
    }


def drop_zero_terms(angle: Angle) -> Angle:
    """Drop the expressions whose coefficients cancelled."""
    if not isinstance(angle, SymbolicAngle):
        return angle
    terms = {atom: weight for atom, weight in angle.terms.items() if weight}
    return SymbolicAngle(terms, angle.constant) if terms else float(angle.constant)


def sum_angles(angles: Iterable[Angle]) -> Angle:
    """Add angles in time linear in their number."""
    weights = defaultdict(list)  # one lookup a term: Qiskit is slow to find two products equal
    constants = []
    for angle in angles:
        if isinstance(angle, SymbolicAngle):
            for atom, weight in angle.terms.items():
                weights[atom].append(weight)
            constants.append(angle.constant)
        else:
            constants.append(angle)
    constant = math.fsum(constants)
    terms = {atom: sum(own) for atom, own in weights.items()}
    return SymbolicAngle(terms, constant) if terms else constant


def multiple_of(angle: Angle, unit: float) -> int | None:
    """Return ``k`` if the angle is ``k * unit`` up to rounding noise, else ``None``."""
    if isinstance(angle, SymbolicAngle):
        return None
    k = round(angle / unit)
    return k if abs(angle - k * unit) < ZERO else None


def is_whole_turn(phase: Angle) -> bool:
    """Say whether a phase is a multiple of 2 pi, up to the noise of a few sums."""
    phase = drop_zero_terms(phase)
    return not isinstance(phase, SymbolicAngle) and abs(math.remainder(phase, math.tau)) < 10 * ZERO


def count_eighths(angle: Angle, tolerance: float = ATOL) -> int | None:
    """Return ``k`` if the angle is ``k`` eighths of a turn, else ``None``."""
    if isinstance(angle, SymbolicAngle):
        return None
    k = round(angle / EIGHTH)
    return k if abs(angle - k * EIGHTH) < tolerance else None
