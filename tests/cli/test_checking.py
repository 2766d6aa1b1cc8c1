from dataclasses import replace

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qiskit_rucg.cli.checking import allowance, check
from qiskit_rucg.explanation.comparison import both_ways

OPTIONS = {"basis_gates": ["cx", "rz", "sx", "x"], "seed_transpiler": 0}


@pytest.fixture(scope="module")
def staircase():
    rng, circuit = np.random.default_rng(0), QuantumCircuit(40)
    for qubit in range(39):
        circuit.cu(*rng.uniform(-3, 3, 4), qubit, qubit + 1)
    return circuit, both_ways(circuit, OPTIONS)[1]


def without(circuit, name):
    faulty, places = circuit.copy(), [i for i, step in enumerate(circuit) if step.name == name]
    del faulty.data[places[len(places) // 2]]
    return faulty


def test_a_staircase_passes_but_not_with_a_gate_missing(staircase):
    circuit, ours = staircase
    found = check(circuit, ours, 2, False, None)
    assert (found.verdict.status, found.rewriting.error < 1e-9) == ("equal", True)
    assert f"Qiskit's rounding: {found.verdict.error:.1e}" in str(found)
    for name in ("cx", "sx"):
        faulty = ours._replace(circuit=without(ours.circuit, name))
        found = check(circuit, faulty, 2, False, None)
        assert (found.verdict.status, found.rewriting.status) == ("different", "equal")


def test_our_rewriting_may_not_round_unless_it_says_so(staircase):
    circuit, ours = staircase
    nudged = ours.draft.circuit.copy()
    nudged.rz(1e-5, 0)
    draft = replace(ours.draft, circuit=nudged)
    assert check(circuit, ours._replace(draft=draft), 2, False, 0.1).verdict.status == "different"
    found = check(circuit, ours._replace(draft=replace(draft, rounding=1e-5)), 2, False, None)
    assert (found.verdict.status, "at most 1.0e-05" in str(found)) == ("equal", True)


def test_rounding_is_allowed_by_its_cause_and_not_by_its_size():
    """Both circuits are 2.4e-3 from an empty one, but only the many small gates are negligible."""
    many, one = QuantumCircuit(2), QuantumCircuit(2)
    for _ in range(120):
        many.rz(4e-5, 0), many.barrier()
    one.rz(120 * 4e-5, 0)
    ours = both_ways(QuantumCircuit(2), OPTIONS)[1]
    assert check(many, ours, 2, False, None).verdict.error == pytest.approx(2.4e-3, rel=0.01)
    verdicts = [
        check(circuit, ours, level, False, atol).verdict.status
        for circuit, level, atol in (
            (many, 2, None),
            (one, 2, None),
            (many, 1, None),
            (many, 2, 1e-3),
        )
    ]
    assert verdicts == ["equal", "different", "different", "different"]
    wrapped = QuantumCircuit(2)
    wrapped.append(many, [0, 1])
    assert allowance(wrapped, 2) == pytest.approx(2.5e-3)
