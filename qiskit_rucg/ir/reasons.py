"""Why a pattern is left as it is, and what the user can do about each cause."""

from __future__ import annotations

from ..algebra.limits import MAX_PROJECTORS, MAX_TABLE_BITS

ADVICE: dict[str, str] = {}
"""What the user can do, under the words of each reason."""


def _reason(words: str, advice: str) -> str:
    ADVICE[words] = advice
    return words


_OTHER_OBJECTIVE = "An offer that lowers only count or only depth may win under that objective."
_CHECK_INPUT = "Check the numbers from which the gate was made."

NO_GAIN = _reason(
    "no construction is cheaper",
    "Try another objective, add idle qubits as ancillas, or give a table a tolerance.",
)
NOT_BETTER = _reason("the whole circuit would not be better", _OTHER_OBJECTIVE)
NOT_BETTER_COMPILED = _reason(f"{NOT_BETTER} once compiled", _OTHER_OBJECTIVE)
LABELLED = _reason("it has a label", "Remove the label if the gate need not stay as it is.")
APPROXIMATES = _reason(
    "approximation_degree would cost a rewritten circuit more accuracy than this one",
    "Give generate_pass_manager a tolerance in place of approximation_degree.",
)
NOT_CLEAN = _reason(
    "its qubits are not known to be clean",
    "Keep qubits_initially_zero on, and put the gate first on its qubits or reset them before it.",
)
WHOLE_MATRIX = _reason(
    "its whole matrix counts, and no construction of that is cheaper",
    "Pair it with the same state preparation, as in a reflection, and both can be rebuilt.",
)
INEXACT_INVERSE = _reason(
    "Qiskit's circuit for its inverse misses the amplitudes, so both stay",
    "Build the state with synth_state, and use that circuit and its inverse.",
)
FRACTIONAL_POWER = _reason(
    "it is a fractional power", "Scale the gate's angles yourself, or give its matrix."
)
TABLE_TOO_LARGE = _reason(
    f"its table has more than 2**{MAX_TABLE_BITS} entries",
    "Write it as a product of gates on fewer qubits, or as Pauli rotations.",
)
MALFORMED_TABLE = _reason(
    "its table has the wrong length, holds NaN or is not unitary", _CHECK_INPUT
)
MATRIX_NOT_FINITE = _reason("its matrix holds NaN or infinity", _CHECK_INPUT)
MATRIX_NOT_UNITARY = _reason("its matrix is not unitary", _CHECK_INPUT)
COEFFICIENTS_NOT_FINITE = _reason("its coefficients are not finite numbers", _CHECK_INPUT)
TIME_NOT_FINITE = _reason("its time is not finite", _CHECK_INPUT)
OWN_SYNTHESIS = _reason(
    "it has a synthesis method of its own", "Use Qiskit's LieTrotter or SuzukiTrotter formula."
)
OWN_FORMULA_GATES = _reason(
    "its product formula has barriers or gates of its own",
    "Make the formula without insert_barriers and atomic_evolution.",
)
TOO_MANY_PROJECTORS = _reason(
    f"a term has more than {MAX_PROJECTORS} projectors",
    "Write that term as a multi-controlled rotation.",
)
NO_PRODUCT_BASIS = _reason(
    "its terms are not diagonal in one product basis",
    "Write the operator as a SparsePauliOp, for which a Pauli network is tried.",
)
TERMS_DO_NOT_COMMUTE = _reason(
    "its terms do not commute", "Nothing is needed: a Pauli network was tried for it too."
)
