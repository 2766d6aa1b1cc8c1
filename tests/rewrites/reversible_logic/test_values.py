"""The numbering of values."""

from qiskit_rucg.analysis.values.numbering import numbered
from qiskit_rucg.analysis.values.program import Program, flip, hadamard


def test_a_numbering_is_kept_until_the_steps_change():
    program = Program(2, [flip(0, 1), flip(0, 1)])
    first, copy = numbered(program), program.copy()
    assert numbered(copy) is first and first.outputs[-1] == first.inputs[0][1]
    copy.steps.insert(1, hadamard(0))
    assert numbered(copy).outputs[-1] != first.inputs[0][1]
    assert numbered(program) is first
