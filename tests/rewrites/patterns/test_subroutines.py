"""Controlled subroutines, in every spelling, against matrices built with numpy."""

import io

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import (
    AnnotatedOperation,
    ControlledGate,
    InverseModifier,
    Parameter,
    PowerModifier,
)
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.transpiler.passes import HLSConfig

from qiskit_rucg import MultiControlledSynthesis, RUCGSynthesis

from ...pieces.subroutines import error, matrix_of, random_body
from ...reference import (
    COMPILED,
    EXACT,
    compiled,
    controlled_matrix,
    cost,
    distance,
    haar,
    on_all,
    rewritten,
)

SYMBOLS = [Parameter("a"), Parameter("b")]
STANDARD = {n: g for n, g in lib.get_standard_gate_name_mapping().items() if n != "delay"}


def padded(gate, spare):
    return QuantumCircuit(gate.num_qubits + spare).compose(on_all(gate), range(gate.num_qubits))


def through_qpy(circuit):
    stream = io.BytesIO()
    qpy.dump(circuit, stream)
    stream.seek(0)
    return qpy.load(stream)[0]


def control(circuit, count=1, state=None, annotated=False):
    return circuit.to_gate().control(count, ctrl_state=state, annotated=annotated)


def ours(circuit, objective="balanced", zero=False):
    """The cost after the pass alone, which must leave nothing wide behind."""
    result = RUCGSynthesis(objective, qubits_initially_zero=zero)(circuit)
    assert all(len(step.qubits) < 3 for step in result.data)
    return result, cost(result)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_circuit_under_random_modifiers_is_its_matrix_in_both_spellings(seed):
    rng = np.random.default_rng(seed)
    body = random_body(int(rng.integers(2, 4)), rng, SYMBOLS if seed % 4 == 0 else ())
    matrix, eager, lazy = matrix_of(body), body.to_gate(), body.to_gate()
    kinds = rng.permutation(["control", *rng.choice(["control", "inverse", "power"], seed % 3)])
    for kind in kinds:
        if kind == "control":
            count = int(rng.integers(1, 3))
            state = int(rng.integers(1 << count))
            matrix = controlled_matrix(matrix, count, state)
            eager = eager.control(count, ctrl_state=state, annotated=False)
            lazy = lazy.control(count, ctrl_state=state, annotated=True)
        elif kind == "inverse":
            matrix, eager = matrix.conj().T, eager.inverse()
            lazy = AnnotatedOperation(lazy, InverseModifier())
        else:
            twice = on_all(eager).compose(on_all(eager)).to_gate()
            matrix, eager, lazy = matrix @ matrix, twice, AnnotatedOperation(lazy, PowerModifier(2))
    spare, counts = int(rng.integers(3)), []
    for gate in (eager, lazy):
        result = RUCGSynthesis("count", qubits_initially_zero=True)(padded(gate, spare))
        assert error(result, matrix) < EXACT
        counts.append(cost(compiled(result, None, optimization_level=0))[0])
    if "power" not in kinds:  # there the eager spelling has more to fuse, and the other to scale
        assert max(counts) <= 1.25 * min(counts) + 2


def trotter_step(size, angle):
    """Written out, as a file has it: basis changes and CX ladders around each rotation."""
    step = QuantumCircuit(size)
    for start in range(size - 2):
        ladder = QuantumCircuit(size)
        ladder.h(start)
        ladder.sdg(start + 1)
        ladder.h(start + 1)
        ladder.cx(start, start + 1)
        ladder.cx(start + 1, start + 2)
        step.compose(ladder, inplace=True)
        step.rz(angle * (start + 1), start + 2)
        step.compose(ladder.inverse(), inplace=True)
    return step


@pytest.mark.parametrize("stored", [False, True])
@pytest.mark.parametrize("history", ["numeric", "unbound", "bound", "renamed", "nested"])
def test_only_the_rotations_of_a_trotter_step_get_the_controls(history, stored):
    body = trotter_step(4, 0.3 if history == "numeric" else Parameter("t"))
    gate = control(body, 2, 1)
    if history == "nested":
        gate = control(body, 1, 0).control(1, annotated=False)
    circuit = on_all(gate)
    if history in ("bound", "renamed", "nested"):
        circuit = circuit.assign_parameters([Parameter("s") * 2 if history == "renamed" else 0.3])
    result, (count, _) = ours(through_qpy(circuit) if stored else circuit, "count")
    assert count <= 2 * (4 + 4)
    assert distance(circuit, result) < EXACT


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("kind", [lib.RXXGate, lib.RYYGate, lib.RZZGate, lib.RZXGate])
def test_a_two_qubit_rotation_with_an_unbound_angle(kind, annotated):
    angle = Parameter("angle")
    result, (count, _) = ours(
        on_all(kind(angle).control(4, ctrl_state=5, annotated=annotated)), "count"
    )
    assert count == 18
    wanted = controlled_matrix(kind(0.7).to_matrix(), 4, 5)
    assert error(result.assign_parameters([0.7]), wanted) < EXACT


@pytest.mark.parametrize("width", [2, 12])
@pytest.mark.parametrize("fault", ["angle", "phase", "extra gate"])
def test_a_base_gate_that_is_not_the_definition_is_not_believed(fault, width):
    """The narrow gate can be simulated; the wide one can only be compared gate by gate."""
    claimed, real = QuantumCircuit(width), QuantumCircuit(width)
    claimed.rxx(0.4, 0, 1)
    real.rxx(0.4 + 1e-5 * (fault == "angle"), 0, 1)
    real.global_phase = 0.3 * (fault == "phase")
    honest = control(claimed, 2)
    definition = control(real, 2).definition
    if fault == "extra gate":
        definition.z(2)
    liar = ControlledGate(honest.name, width + 2, [], None, 2, definition, None, honest.base_gate)
    assert distance(on_all(liar), RUCGSynthesis()(on_all(liar))) < EXACT
    assert ours(on_all(honest))[1][0] == 6


@pytest.mark.parametrize(
    ("base", "other"),
    [
        (lib.RYGate(0.3), lib.RYGate(0.5)),
        (lib.UnitaryGate(np.diag([1, 1j])), lib.UnitaryGate(np.diag([1, -1j]))),
        (lib.DiagonalGate([1, 1j, 1, 1]), lib.DiagonalGate([1, 1, 1j, 1])),
    ],
)
def test_nor_is_a_library_gate_believed_for_its_name(base, other):
    liar = base.control(3, annotated=False)
    liar.definition = other.control(3, annotated=False).definition
    assert distance(on_all(liar), RUCGSynthesis()(on_all(liar))) < EXACT


def test_the_basis_of_a_conjugation_needs_no_control_wherever_it_stands():
    """Grover's operator: the oracle comes first, and the basis has CX pairs of its own."""
    rng = np.random.default_rng(0)
    basis = QuantumCircuit(3)
    for a, b in [(0, 1), (0, 1), (1, 2), (1, 2), (0, 2)]:
        basis.ry(rng.normal(), b)
        basis.cx(a, b)
    body = QuantumCircuit(3, global_phase=0.4)
    body.rx(0.3, 0)
    body.compose(basis.inverse(), inplace=True)
    body.rz(0.5, 2)
    body.compose(basis, inplace=True)
    result, (count, _) = ours(on_all(control(body, 3)), "count")
    assert count <= 2 * 5 + 2 * 8 + 6
    assert error(result, controlled_matrix(Operator(body).data, 3)) < EXACT


def test_several_controls_are_one_and():
    body = QuantumCircuit(3, global_phase=0.2)
    for _ in range(4):
        body.rzz(0.3, 0, 1)
        body.rzz(0.4, 1, 2)
        body.rx(0.5, range(3))
    one = ours(on_all(control(body, annotated=True)), "count")[1][0]
    circuit = padded(control(body, 5, 9, annotated=True), 2)
    result, (count, _) = ours(circuit, "count", zero=True)
    assert count <= one + 2 * 3 * 4
    assert distance(circuit, result, clean=[8, 9]) < EXACT


def commuting_unitaries():
    rng = np.random.default_rng(1)
    diagonal = QuantumCircuit(3)
    diagonal.rzz(0.3, 0, 1)
    diagonal.cp(0.7, 1, 2)
    diagonal.t(0)
    strings = SparsePauliOp(["XXXXXX", "YYYYYY", "ZZIIII", "IIIIII"], [0.3, 0.5, 0.7, 0.2])
    generic = QuantumCircuit(2)
    generic.rx(0.3, 0)
    generic.cx(0, 1)
    generic.ry(0.8, 1)
    generic.cx(1, 0)
    return {
        "matrix": (on_all(lib.UnitaryGate(haar(4, rng))), 24),
        "small circuit": (generic, 24),
        "diagonal circuit": (diagonal, 40),
        "hamiltonian": (on_all(lib.PauliEvolutionGate(strings, 0.4)), 60),
    }


@pytest.mark.parametrize("name", commuting_unitaries())
def test_controlled_powers_are_diagonalised_once(name):
    unitary, most = commuting_unitaries()[name]
    circuit = lib.phase_estimation(4, unitary)
    del circuit.data[-2:]  # the inverse QFT and the reversal
    result, (record,) = rewritten(circuit, MultiControlledSynthesis("count"))
    assert record.pattern == "select"
    assert cost(result)[0] <= most


@pytest.mark.parametrize("annotated", [False, True])
@pytest.mark.parametrize("labels", [["XXI", "YYI", "IIX"], ["XXI", "IYZ", "ZIX", "III"]])
def test_evolutions_under_controls_keep_their_product_formula(labels, annotated):
    operator = SparsePauliOp(labels, np.linspace(0.2, 0.9, len(labels)))
    gate, circuit, wanted = (
        lib.PauliEvolutionGate(operator, 0.6),
        QuantumCircuit(5),
        QuantumCircuit(5),
    )
    for wires in ([0, 1], [1]):
        lazy = control(on_all(gate), len(wires), annotated=True)
        circuit.append(lazy if annotated else gate.control(len(wires)), [*wires, 2, 3, 4])
        matrix = controlled_matrix(Operator(gate.definition).data, len(wires))
        wanted.unitary(matrix, [*wires, 2, 3, 4])
    assert distance(wanted, ours(circuit)[0]) < EXACT


@pytest.mark.parametrize("name", [n for n, g in STANDARD.items() if g.num_qubits > 1 or g.params])
def test_every_standard_gate_with_unbound_angles_inside_a_subroutine(name):
    kind = STANDARD[name]
    gate = kind.base_class(*[Parameter(f"p{i}") for i in range(len(kind.params))])
    body = QuantumCircuit(max(gate.num_qubits, 2))
    body.append(gate, range(gate.num_qubits))
    body.rxx(0.3, 0, 1)
    result, _ = ours(on_all(control(body, 2, 1, annotated=True)))
    assert error(result, controlled_matrix(matrix_of(body), 2, 1)) < EXACT


@pytest.mark.parametrize("count", [1, 4, 7])
def test_a_parameter_that_cancels_can_still_be_bound(count):
    angle, body = Parameter("angle"), QuantumCircuit(2)
    body.append(lib.GlobalPhaseGate(angle), [])
    body.rxx(0.3, 0, 1)
    body.append(lib.GlobalPhaseGate(np.pi - angle), [])
    circuit = on_all(control(body, count, annotated=True))
    result, _ = ours(circuit)
    assert set(result.parameters) == {angle}
    wanted = on_all(lib.UnitaryGate(-lib.RXXGate(0.3).to_matrix()).control(count, annotated=True))
    assert distance(wanted, result) < EXACT


@pytest.mark.parametrize("count", [1, 4])
def test_a_cu_gate_keeps_its_unbound_phase(count):
    gate = lib.CUGate(0.3, 0.4, 0.5, Parameter("phase")).control(count, annotated=True)
    result, _ = ours(on_all(gate))
    wanted = controlled_matrix(lib.CUGate(0.3, 0.4, 0.5, 0.6).to_matrix(), count)
    assert error(result.assign_parameters([0.6]), wanted) < EXACT


def test_a_method_that_the_user_chose_holds_inside_a_subroutine():
    gate = control(on_all(lib.MCXGate(4)), annotated=True)
    config = HLSConfig(mcx=["gray_code"])
    stock, found = (compiled(on_all(gate), m, hls_config=config) for m in (None, "rucg"))
    assert cost(found) == cost(stock)
    assert distance(on_all(gate), found) < COMPILED
