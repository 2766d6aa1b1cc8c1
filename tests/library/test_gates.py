import copy
import io
import pickle

import numpy as np
import pytest
from qiskit import qpy
from qiskit.circuit import ParameterVector
from qiskit.circuit.library import RXGate, RXXGate, RYGate
from qiskit.quantum_info import Operator, SparsePauliOp
from scipy.linalg import block_diag, expm

import qiskit_rucg as rucg

from ..reference import (
    COMPILED,
    EXACT,
    compiled,
    controlled_matrix,
    haar,
    matrix_error,
    on_all,
    selected_matrix,
    staircase,
)

RNG = np.random.default_rng(3)
VALUES = RNG.uniform(-7, 7, 4)
STEPS = [(haar(2, RNG), haar(2, RNG)), (np.eye(4), haar(4, RNG))]
TERMS = [SparsePauliOp("XX"), SparsePauliOp("ZZ")]
X = np.eye(2)[::-1]


def ry(angle):
    return RYGate(angle).to_matrix()


def evolved(a, b):
    return expm(-1j * (a * TERMS[0] + b * TERMS[1]).to_matrix())


# A gate of four angles, and its matrix at VALUES.
GATES = {
    "diagonal": (rucg.ParametricDiagonalGate, np.diag(np.exp(1j * VALUES))),
    "rotation": (
        lambda v: rucg.MultiplexedRotationGate(v, "x"),
        block_diag(*(RXGate(a).to_matrix() for a in VALUES)),
    ),
    "dense": (
        lambda v: rucg.RUCGGate(v, rucg.RotationGroup("y")),
        selected_matrix([*map(ry, VALUES)]),
    ),
    "sparse": (
        lambda v: rucg.RUCGGate({(0, ~1): v[0] + v[1], (1,): v[2] * v[3]}, rucg.RotationGroup("y")),
        selected_matrix([*map(ry, [0, VALUES[:2].sum(), VALUES[2:].prod(), VALUES[2:].prod()])]),
    ),
    "vectors": (
        lambda v: rucg.RUCGGate([v[:2], v[2:]], rucg.HamiltonianGroup(TERMS)),
        selected_matrix([evolved(*VALUES[:2]), evolved(*VALUES[2:])]),
    ),
    "builder": (
        lambda v: rucg.RUCGGate(v, rucg.TargetGroup(2, RXXGate)),
        selected_matrix([RXXGate(a).to_matrix() for a in VALUES]),
    ),
    "adder": (
        lambda v: rucg.RUCGGate([0, 1], rucg.AdderGroup(3)),
        selected_matrix([np.eye(4), np.eye(4)[:, [1, 2, 0, 3]]]),
    ),
    "matrices": (lambda v: rucg.RUCGGate([X, 1j * X]), selected_matrix([X, 1j * X])),
    "cascade": (lambda v: rucg.CascadeGate(STEPS), Operator(staircase(STEPS)).data),
}
each_gate = pytest.mark.parametrize(("make", "matrix"), GATES.values(), ids=GATES)


@each_gate
def test_definition_inverse_and_control(make, matrix):
    gate = make(list(VALUES))
    assert np.abs(Operator(gate).data - matrix).max() < EXACT
    for annotated in (False, True):
        assert matrix_error(on_all(gate.inverse(annotated=annotated)), matrix.conj().T) < EXACT
        controlled = gate.control(2, ctrl_state=1, annotated=annotated)
        assert matrix_error(on_all(controlled), controlled_matrix(matrix, 2, 1)) < EXACT


@each_gate
@pytest.mark.parametrize("method", ["default", "rucg", "rucg_count"])
def test_binding_before_equals_binding_after(make, matrix, method):
    symbols = ParameterVector("v", 4)
    values = dict(zip(symbols, VALUES, strict=True))
    gate = make(list(symbols))
    assert gate.definition is not None  # binding must reach a definition that is built already
    for circuit, expected in (
        (on_all(gate), matrix),
        (on_all(gate.inverse()), matrix.conj().T),
        (on_all(gate.control(1, annotated=False)), controlled_matrix(matrix, 1)),
    ):
        early = compiled(
            circuit.assign_parameters(values, strict=False), method, optimization_level=1
        )
        late = compiled(circuit, method, optimization_level=1).assign_parameters(
            values, strict=False
        )
        assert max(matrix_error(early, expected), matrix_error(late, expected)) < COMPILED


@each_gate
def test_pickle_deepcopy_and_qpy(make, matrix):
    symbols = ParameterVector("v", 4)
    circuit, file = on_all(make(list(symbols))), io.BytesIO()
    qpy.dump(circuit, file)
    loaded = qpy.load(io.BytesIO(file.getvalue()))[0]
    for twin in (pickle.loads(pickle.dumps(circuit)), copy.deepcopy(circuit), loaded):
        twin = twin.assign_parameters(VALUES[: twin.num_parameters])
        assert matrix_error(twin, matrix) < EXACT
        assert matrix_error(rucg.RUCGSynthesis()(twin), matrix) < EXACT


def test_gates_with_other_contents_differ():
    assert rucg.CascadeGate([X]) == rucg.CascadeGate([X]) != rucg.CascadeGate([-X])
    assert rucg.MultiplexedRotationGate([1, 2], "x") != rucg.MultiplexedRotationGate([1, 2], "y")
