"""What was written against a release, or stored with it, still works.

Each folder beside this file holds one release's public names, its manual's examples and its gates.
"""

import re
from pathlib import Path

import numpy as np
import pytest
from qiskit import qpy
from qiskit.circuit.library import RXGate, RYGate
from qiskit.quantum_info import Operator
from scipy.linalg import block_diag

import qiskit_rucg

from ..manual import run_examples
from ..reference import compiled, distance, selected_matrix, staircase

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.txt"))
PAGES = {
    f"{release.name}/{page}": text
    for release in RELEASES
    for page, text in re.findall(
        r"^# (\S+\.md)\n(.*?)(?=^# \S+\.md\n|\Z)",
        (release / "examples.txt").read_text("utf-8"),
        re.MULTILINE | re.DOTALL,
    )
}
VERDICTS = re.compile(r"\b(?:True|False|equal|different)\b|^[01]+$", re.MULTILINE)
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


@each_release
def test_the_names_are_still_public(release):
    assert set((release / "names.txt").read_text("utf-8").split()) <= set(qiskit_rucg.__all__)


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run_with_the_same_verdicts(page, tmp_path):
    """Counts, depths and the words of a report may change. Verdicts and outcomes may not."""
    outputs = run_examples(PAGES[page], tmp_path)
    assert outputs
    for printed, shown in outputs:
        assert VERDICTS.findall(printed) == VERDICTS.findall(shown)
        assert bool(printed) == bool(shown)


@each_release
def test_the_stored_gates_open_and_compile(release):
    angles = [0.1, 0.2, 0.3, 0.5]
    flip, turn = np.eye(2)[::-1], np.array([[1, 1], [1, -1]]) / np.sqrt(2)
    expected = [
        selected_matrix([RYGate(angle).to_matrix() for angle in angles]),
        np.diag(np.exp(1j * np.array([0, 0.7, 0.3, 0.4]))),
        block_diag(*(RXGate(angle).to_matrix() for angle in angles)),
        staircase([(np.eye(2), turn), (flip, turn)]),
    ]
    if release.name != "0d6e08a":  # which had no SelectGate
        expected.append(
            selected_matrix([flip, np.diag([-1, 1]), np.eye(2), RYGate(0.7).to_matrix()])
        )
    with (release / "gates.qpy").open("rb") as file:
        circuits = qpy.load(file)
    for circuit, matrix in zip(circuits, expected, strict=True):
        assert Operator(circuit.assign_parameters([0.7] * circuit.num_parameters)) == Operator(
            matrix
        )
        assert distance(circuit, compiled(circuit)) < 1e-6
