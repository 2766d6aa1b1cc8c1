"""The meanings of a ``PauliEvolutionGate``: whole if its terms commute, or term by term."""

from __future__ import annotations

import copy
import math
from itertools import pairwise
from typing import Any

import numpy as np
from qiskit.circuit import Operation
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparseObservable, SparsePauliOp
from qiskit.synthesis import MatrixExponential

from ...algebra import gf2, paulis
from ...algebra.angles import Angle, SymbolicAngle, sum_angles, to_angle
from ...algebra.limits import MAX_COMPARED_STRINGS, MAX_PROJECTORS
from ...algebra.paulis import from_letters
from ...algebra.su2 import FRAMES
from ...ir import reasons
from ...ir.fixed import may_be_random
from ...patterns.pauli_sequence import PauliSequence, sequence_of
from ...patterns.polynomial import PolynomialBuilder
from ...patterns.rotations import canonical_rotation
from ...patterns.shapes import Cliffords, Conjugated
from ...patterns.subroutines import Routine
from .meanings import Meaning, Unreadable, WholePattern, in_frames

_AXIS = dict(zip("XYZ+-rl01", "xyzxxyyzz", strict=True))


def terms_of(gate: PauliEvolutionGate) -> list[tuple[str, list[int], Any]]:
    """Return the letters, the wires and the coefficient of each term."""
    operators = gate.operator if isinstance(gate.operator, list) else [gate.operator]
    return [term for operator in operators for term in _list_terms(operator) if term[2] != 0]


def _list_terms(operator: Any) -> list[tuple[str, list[int], Any]]:
    """Return ``to_sparse_list``, which for a ``SparsePauliOp`` visits each wire of each term."""
    if not isinstance(operator, SparsePauliOp):
        return operator.to_sparse_list()
    x, z = operator.paulis.x, operator.paulis.z
    rows, wires = np.divmod(np.flatnonzero(x | z), operator.num_qubits)
    letters = "".join(np.array(list("IXZY"))[x[rows, wires] + 2 * z[rows, wires]])
    starts = np.searchsorted(rows, np.arange(len(x) + 1)).tolist()
    return [
        (letters[start:end], wires[start:end].tolist(), weight)
        for (start, end), weight in zip(pairwise(starts), operator.coeffs, strict=True)
    ]


def _expand_formula(gate: PauliEvolutionGate) -> list[Any]:
    """Return Qiskit's product formula, in time that goes with the letters and not the width."""

    def to_sparse(operator: Any) -> SparseObservable:
        return SparseObservable.from_sparse_list(_list_terms(operator), gate.num_qubits)

    sparse, operator = copy.copy(gate), gate.operator
    is_grouped = isinstance(operator, list)
    sparse.operator = list(map(to_sparse, operator)) if is_grouped else to_sparse(operator)
    return gate.synthesis.expand(sparse)


def _fault(gate: PauliEvolutionGate) -> Unreadable | None:
    formula = gate.synthesis
    if may_be_random(gate):
        return Unreadable(reasons.OWN_SYNTHESIS)
    if getattr(formula, "insert_barriers", False) or getattr(formula, "atomic_evolution", None):
        return Unreadable(reasons.OWN_FORMULA_GATES)
    time, terms = to_angle(gate.time), terms_of(gate)
    weights = np.array([weight for _, _, weight in terms])
    if weights.dtype == object or not np.isfinite(weights).all():
        return Unreadable(reasons.COEFFICIENTS_NOT_FINITE)
    if not isinstance(time, SymbolicAngle) and not math.isfinite(time):
        return Unreadable(reasons.TIME_NOT_FINITE)
    return None


def evolution_rotations(gate: Operation | None) -> PauliSequence | None:
    """Return the rotations of an evolution gate's product formula; ``None`` for any other gate."""
    if gate is None or type(gate) is not PauliEvolutionGate:
        return None
    if type(gate.synthesis) is MatrixExponential or _fault(gate) is not None:
        return None
    rotations = []
    for letters, wires, angle in _expand_formula(gate):
        if letters.strip("XYZ"):
            return None
        rotations.append(from_letters(letters, wires, to_angle(angle)))
    return sequence_of(rotations, gate.num_qubits)


def evolution_routine(gate: PauliEvolutionGate) -> Routine | None:
    """Return the rotations of the gate's product formula, whether they commute or not."""
    if _fault(gate) is not None:
        return None
    if type(gate.synthesis) is not MatrixExponential:
        rotations = _expand_formula(gate)
    elif isinstance(read_evolution(gate), Unreadable):
        return None
    else:
        rotations = [(*string, gate.time * 2 * weight.real) for *string, weight in terms_of(gate)]
    steps, phases = [], []
    angles: tuple[Angle, Angle]
    for letters, wires, value in rotations:
        half, factors = to_angle(value) * 0.5, list(zip(letters, wires, strict=True))
        frames = {wire: FRAMES[_AXIS[letter]] for letter, wire in factors if letter in "XYZ"}
        literals = sorted((wire, int(letter)) for letter, wire in factors if letter in "01")
        if len(frames) + len(literals) < len(factors):
            return None
        if frames:
            steps.append(canonical_rotation(tuple(literals), frames, -half, half))
        elif literals:
            idle = next((w for w in range(gate.num_qubits)[::-1] if w not in wires), None)
            if idle is None:
                idle, bit = literals.pop()
                angles = (0.0, -half) if bit else (-half, 0.0)
            else:  # a phase alone, which keeps all its literals in case they are the controls
                angles = (-half, -half)
            steps.append(canonical_rotation(tuple(literals), {idle: FRAMES["z"]}, *angles))
        else:
            phases.append(-half)
    return Routine(steps, sum_angles(phases))


def read_evolution(gate: PauliEvolutionGate) -> Meaning:
    """Read the gate if its terms commute, so that every product formula is exact."""
    if (fault := _fault(gate)) is not None or not (terms := terms_of(gate)):
        return fault
    time = to_angle(gate.time)
    angles = [time * (2 * float(weight.real)) for _, _, weight in terms]
    axes: dict[int, str] = {}
    if all(
        axes.setdefault(wire, _AXIS[letter]) == _AXIS[letter]
        for letters, wires, _ in terms
        for letter, wire in zip(letters, wires, strict=True)
    ):
        return _in_one_basis(terms, angles, [axes.get(w, "z") for w in range(gate.num_qubits)])
    return _by_clifford(terms, angles, gate.num_qubits)


def _in_one_basis(terms: list[Any], angles: list[Angle], axes: list[str]) -> Meaning:
    rotations, ands = [], []
    for (letters, wires, _), angle in zip(terms, angles, strict=True):
        if not letters.strip("XYZ"):
            rotations.append((tuple(wires), angle))
            continue
        factors = list(zip(letters, wires, strict=True))
        parity = tuple(wire for letter, wire in factors if letter in "XYZ")
        projectors = [(letter, wire) for letter, wire in factors if letter not in "XYZ"]
        if len(projectors) > MAX_PROJECTORS:
            return Unreadable(reasons.TOO_MANY_PROJECTORS)
        literals = (*((wire,) for _, wire in projectors), parity)
        state = gf2.mask_of(i for i, (letter, _) in enumerate(projectors) if letter in "1-l")
        ands.append((literals, state, angle * -0.5))
        if parity:
            ands.append((literals, state | 1 << len(projectors), angle * 0.5))
    return in_frames([FRAMES[axis] for axis in axes], rotations=rotations, ands=ands)


def _by_clifford(terms: list[Any], angles: list[Angle], size: int) -> Meaning:
    if len(terms) > MAX_COMPARED_STRINGS or any(letters.strip("XYZ") for letters, _, _ in terms):
        return Unreadable(reasons.NO_PRODUCT_BASIS)
    x, z = np.zeros((2, len(terms), size), bool)
    for row, (letters, wires, _) in enumerate(terms):
        x[row, wires] = [letter != "Z" for letter in letters]
        z[row, wires] = [letter != "X" for letter in letters]
    if not paulis.all_commute(x, z):
        return Unreadable(reasons.TERMS_DO_NOT_COMMUTE)
    gates, strings, signs = paulis.diagonalise(x, z)
    builder = PolynomialBuilder(size)
    for mask, angle, sign in zip(gf2.from_matrix(strings), angles, signs.tolist(), strict=True):
        builder.add_parity(mask, angle * sign)
    wires = tuple(range(size))
    return WholePattern(
        "diagonal", Conjugated(Cliffords(tuple(gates)), wires, builder.build()), wires
    )
