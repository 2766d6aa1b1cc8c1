"""One compiled circuit for many samples."""

import numpy as np
import pytest
from qiskit.circuit.library import UCRYGate
from qiskit.primitives import StatevectorEstimator, StatevectorSampler
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector
from qiskit.transpiler import CouplingMap

from qiskit_rucg import (
    DiagonalTemplate,
    MultiplexedRotationTemplate,
    StateTemplate,
    generate_pass_manager,
)

from ..reference import BASIS, EXACT, cost


def states(count, size, real, rng):
    samples = rng.normal(size=(count, 1 << size, 2)) @ [1, 0 if real else 1j]
    samples[0, 1:] = 0
    return samples / np.linalg.norm(samples, axis=1, keepdims=True)


@pytest.mark.parametrize("size", [1, 2, 4, 7])
@pytest.mark.parametrize("real", [True, False])
def test_states(real, size, rng):
    template, samples = (
        StateTemplate(size, real=real, objective="count"),
        states(3, size, real, rng),
    )
    for sample, values in zip(samples, template.values(samples), strict=True):
        assert np.array_equal(values, template.values(sample))
        found = Statevector(template.circuit.assign_parameters(values)).data
        assert np.linalg.norm(found - sample) < EXACT
    assert cost(template.circuit)[0] == (2**size - 2) * (1 if real else 2)


def test_a_routed_template_through_the_primitives(rng):
    template, samples = StateTemplate(4), states(5, 4, False, rng)
    manager = generate_pass_manager(basis_gates=BASIS, coupling_map=CouplingMap.from_line(5))
    circuit, observable = manager.run(template.circuit), SparsePauliOp("XYIZ")
    pub = circuit, observable.apply_layout(circuit.layout), template.values(samples)
    wanted = [Statevector(sample).expectation_value(observable).real for sample in samples]
    assert StatevectorEstimator().run([pub]).result()[0].data.evs == pytest.approx(wanted, abs=1e-8)
    pub = (
        manager.run(template.circuit.measure_all(inplace=False)),
        template.values(np.eye(16)[[3, 9]]),
    )
    outcomes = StatevectorSampler().run([pub], shots=5).result()[0].data.meas
    assert [outcomes.get_int_counts(row) for row in (0, 1)] == [{3: 5}, {9: 5}]


def test_diagonals_and_rotations(rng):
    table, manager = rng.uniform(-7, 7, 16), generate_pass_manager(basis_gates=BASIS)
    for template, wanted in (
        (DiagonalTemplate(4), np.diag(np.exp(1j * table))),
        (MultiplexedRotationTemplate(4, "y"), Operator(UCRYGate(list(table))).data),
    ):
        circuit = manager.run(template.circuit).assign_parameters(template.values(table))
        assert np.abs(Operator(circuit).data - wanted).max() < EXACT
        assert cost(circuit)[0] <= 20


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ([1, 0, 0], "row 1 has 3 entries, not 4"),
        ([np.nan, 0, 0, 0], "row 1 holds NaN"),
        ([1, 1, 0, 0], "row 1 does not have norm 1"),
        ([1j, 0, 0, 0], "row 1 is complex"),
    ],
)
def test_a_bad_sample_is_named_by_its_row(second, message):
    with pytest.raises(ValueError, match=message):
        StateTemplate(2, real=True).values([[1, 0, 0, 0], second])


def test_samples_in_single_precision(rng):
    template, sample = StateTemplate(6, real=True), rng.normal(size=64).astype(np.float32)
    sample /= np.linalg.norm(sample)
    found = Statevector(template.circuit.assign_parameters(template.values(sample))).data
    assert np.linalg.norm(found - sample) < 1e-6
    with pytest.raises(ValueError, match="row 0 does not have norm 1"):
        template.values(sample * 1.001)
