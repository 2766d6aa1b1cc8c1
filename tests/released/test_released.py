"""What was written against the first release, or stored with it, still works.

The files beside this one hold that release's public names, its manual's examples and its gates.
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

from ..reference import compiled, distance, selected_matrix, staircase

HERE = Path(__file__).parent
PAGES = re.split(r"^# \S+\.md\n", (HERE / "examples.txt").read_text("utf-8"), flags=re.M)[1:]


def test_the_names_are_still_public():
    assert set((HERE / "names.txt").read_text("utf-8").split()) <= set(qiskit_rucg.__all__)


@pytest.mark.parametrize("page", PAGES, ids=["readme", "usage", "examples"])
def test_the_examples_run_with_the_same_verdicts(page, capsys):
    """Counts and depths may change; the words, and the bit string that is printed, may not."""
    names, words = {}, re.compile(r"[A-Za-z_]+|^[01]+$", re.M)
    examples = re.findall(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", page, re.S)
    assert examples
    for code, output in examples:
        exec(code, names)
        assert words.findall(capsys.readouterr().out) == words.findall(output)


def test_the_stored_gates_open_and_compile():
    angles = [0.1, 0.2, 0.3, 0.5]
    flip, turn = np.eye(2)[::-1], np.array([[1, 1], [1, -1]]) / np.sqrt(2)
    expected = [
        selected_matrix([RYGate(angle).to_matrix() for angle in angles]),
        np.diag(np.exp(1j * np.array([0, 0.7, 0.3, 0.4]))),
        block_diag(*(RXGate(angle).to_matrix() for angle in angles)),
        staircase([(np.eye(2), turn), (flip, turn)]),
    ]
    with (HERE / "gates.qpy").open("rb") as file:
        circuits = qpy.load(file)
    for circuit, matrix in zip(circuits, expected, strict=True):
        assert Operator(circuit.assign_parameters([0.7] * circuit.num_parameters)) == Operator(
            matrix
        )
        assert distance(circuit, compiled(circuit)) < 1e-6
