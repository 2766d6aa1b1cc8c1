"""The quick, seeded part of the campaign, the cases that it once failed, and planted bugs."""

from itertools import islice

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import Isometry

from qiskit_rucg import RUCGSynthesis
from qiskit_rucg.analysis import ancillas
from qiskit_rucg.analysis.finders import frontier, phase_regions
from qiskit_rucg.compiler import compilation
from qiskit_rucg.patterns.rotations import ControlledRotation

from .differential import Case, check, drawn, result_distance
from .random_circuits import PIECES
from .reference import EXACT


@pytest.mark.parametrize("case", list(islice(drawn(0), 100)))
def test_random_circuits(case):
    check(case)


@pytest.mark.parametrize("kind", PIECES)
def test_each_kind_of_piece(kind):
    assert check(Case(6, [(kind, 1), (kind, 2)], False, "balanced", True, 2, 0, "full"))[1]


FAULTS = {
    "a parameter that only the global phase holds": Case(
        3,
        [("mirror", 49915440), ("boundary", 2131178994), ("modified", 1290764772)],
        *(True, "depth", True, 1, 0, "grid", "manager", "Routed"),
    ),
    "non-linear angles that would swell an unbound global phase": Case(
        9,
        [("standard", 849528784), ("flips", 379697744), ("table", 1234122446)],
        *(True, "depth", False, 3, 3, "line", "optimization", "Routed"),
    ),
    "an exact matrix in the basis of Rz and Ry": Case(
        4, [("sparse_matrix", 1324814277)], False, "count", False, 0, 6, "line", tolerance=0.0
    ),
    "a basis of Rz and Ry, which takes no U": Case(
        4, [("uncomputed", 576761892)], True, "depth", False, 3, 6, "full"
    ),
    "a table whose own definition drops terms": Case(
        11, [("smooth", 938798148)], False, "count", True, 1, 3, "full"
    ),
    "a plugin's network with tiny angles and sums, which Qiskit's has not": Case(
        4, [("small_steps", 1838970626)], True, "depth", True, 2, 2, "line", "gate plugins"
    ),
    "guards whose large rotations would cancel across a control": Case(
        4, [("smooth", 8)], False, "balanced", False, 2, 0, "full", "gate plugins"
    ),
    "error rates on a target whose gates run anywhere": Case(
        5, [("fourier", 1)], False, "depth", True, 2, 9, "line", spare=2, errors=1739766838
    ),
    "a smaller error that the zero state shows more of": Case(
        4, [("smooth", 428431029)], False, "balanced", True, 2, 5, "line"
    ),
    "a table's plugin in the basis of Rz and Ry": Case(
        8, [("smooth", 1186611167)], False, "depth", False, 2, 6, "grid", "gate plugins"
    ),
    "a matrix's plugin in that basis": Case(
        4, [("sparse_matrix", 1324814277)], False, "depth", False, 2, 6, "grid", "gate plugins"
    ),
    "a table's plugin in a basis of real gates": Case(
        8, [("smooth", 1186611167)], False, "depth", False, 2, 7, "grid", "gate plugins"
    ),
    "small angles that an earlier rewrite has made": Case(
        4,
        [
            *[("clifford", 37809642), ("graph", 1702478498)],
            *[("small_steps", 1071033561), ("control_flow", 50090075)],
        ],
        *(False, "depth", True, 3, 9, "grid", "manager"),
    ),
    "a tolerance in a basis that only stock Qiskit's own way reaches": Case(
        11, [("mcmt", 170601415)], False, "depth", False, 2, 7, "grid", tolerance=1e-4
    ),
    "a UCGate with repeated blocks": Case(7, [("table", 447)], False, "depth", False, 0, 0, "full"),
    "angles that cancel": Case(8, [("mirror", 56809)], True, "depth", False, 3, 4, "full"),
    "a wide block under an AND": Case(
        8, [("modified", 729518580)], False, "count", True, 1, 3, "full"
    ),
    "blocks that Qiskit's UCGate refuses": Case(
        4, [("matrix", 3672)], True, "balanced", False, 2, 0, "line"
    ),
    "a UCGate whose own definition is inexact": Case(
        6,
        [("standard", 1819), ("table", 482), ("standard", 1819), ("composite", 4096)],
        *(False, "balanced", False, 0, 0, "full"),
    ),
    "the same with repeated blocks": Case(
        4,
        [("state", 62), ("cascade", 6346106), ("table", 6346106)],
        *(False, "depth", False, 0, 5, "full"),
    ),
    "an isometry whose own definition is 5e-9 off": Case(
        5,
        [("isometry", 239409792), ("matrix", 996316014)],
        *(False, "count", True, 2, 0, "line", "init", "StatePreparation"),
    ),
    "an endless search after routing": Case(
        7,
        [("mcmt", 0), ("standard", 68339)],
        *(True, "balanced", False, 2, 0, "line", "both stages"),
    ),
    "a block that older Qiskit negates": Case(
        7,
        [("state", 1647329), ("cascade", 500), ("graph", 2679), ("cascade", 2)],
        *(False, "balanced", False, 2, 0, "grid"),
    ),
}


@pytest.mark.parametrize("case", FAULTS.values(), ids=FAULTS)
def test_past_faults(case):
    assert check(case)[1]


def test_an_isometry_may_have_its_own_phase_or_qiskits_and_no_other():
    circuit = QuantumCircuit(2)
    matrix = np.array([[-1, 0], [0, np.sqrt(2)], [0, 0], [-1j, 0]]) / np.sqrt(2)
    circuit.append(Isometry(matrix, 0, 0), [0, 1])
    for result in RUCGSynthesis(qubits_initially_zero=True)(circuit), circuit.decompose():
        assert result_distance(circuit, result, clean=[0, 1]) < EXACT
        result.global_phase += 0.01
        assert result_distance(circuit, result, clean=[0, 1]) > 0.005


def _forget_x_gates(patch):
    moved = ControlledRotation.move_before
    patch.setattr(ControlledRotation, "move_before", lambda gate, after: moved(gate, {}))


def _lose_the_global_phase(patch):
    patch.setattr(phase_regions.PolynomialBuilder, "add_phase", lambda self, phase: None)


def _cross_other_gates(patch):
    patch.setattr(frontier.Frontier, "block", lambda self, wires: None)


def _trust_used_qubits(patch):
    patch.setattr(ancillas.AncillaPool, "step", lambda self, op: None)


def _skip_the_trial(patch):
    patch.setattr(compilation, "select_draft", lambda drafts, runner: drafts[0])


@pytest.mark.parametrize(
    "plant",
    [
        _forget_x_gates,
        _lose_the_global_phase,
        _cross_other_gates,
        _trust_used_qubits,
        _skip_the_trial,
    ],
)
def test_the_campaign_finds_a_planted_bug(plant, monkeypatch):
    plant(monkeypatch)
    small = (case for case in drawn(1) if case.size < 7 and case.basis < 3 and not case.symbolic)
    with pytest.raises(AssertionError):
        for case in islice(small, 400):
            check(case._replace(entry="init", alone="RUCG", limit=None, loops=None, tolerance=None))
