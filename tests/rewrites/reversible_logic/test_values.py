"""The numbering of values."""

from qiskit_rucg.analysis.values.numbering import number_values
from qiskit_rucg.analysis.values.program import LogicProgram, flip, hadamard


def test_a_numbering_is_kept_until_the_steps_change():
    program = LogicProgram(2, [flip(0, 1), flip(0, 1)])
    first, copy = number_values(program), program.copy()
    assert number_values(copy) is first and first.outputs[-1] == first.inputs[0][1]
    copy.steps.insert(1, hadamard(0))
    assert number_values(copy).outputs[-1] != first.inputs[0][1]
    assert number_values(program) is first
