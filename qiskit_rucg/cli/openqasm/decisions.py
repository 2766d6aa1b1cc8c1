"""Any condition on measured bits, as nested tests of one bit or of one register's value.

Those are the only conditions that ``qasm3.loads`` reads. All tests come before any body, so a body
may measure the bits again.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from ..limits import MAX_NESTING
from .refusals import QasmError

MAX_TESTS = 2048
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"BIT_AND": operator.and_, "BIT_OR": operator.or_, "BIT_XOR": operator.xor},
    **{"EQUAL": operator.eq, "NOT_EQUAL": operator.ne},
    **{"LESS": operator.lt, "LESS_EQUAL": operator.le},
    **{"GREATER": operator.gt, "GREATER_EQUAL": operator.ge},
    **{"SHIFT_LEFT": lambda a, b: a << min(b, 1 << 20), "SHIFT_RIGHT": operator.rshift},
    **{"ADD": operator.add, "SUB": operator.sub, "MUL": operator.mul},
}
_ORDERS = ("LESS", "LESS_EQUAL", "GREATER", "GREATER_EQUAL")


class MeasuredTest(NamedTuple):
    """That a bit is one, or that a register has a value."""

    target: Clbit | ClassicalRegister
    value: int = 1


class DecisionNode(NamedTuple):
    """A test, and what follows either way: another node, or the number of a case."""

    test: MeasuredTest
    yes: DecisionNode | int
    no: DecisionNode | int


class _UndecidedSignal(Exception):
    """The value is not known until this test is made."""

    def __init__(self, test: MeasuredTest) -> None:
        self.test = test


def decision_tree(
    conditions: Sequence[expr.Expr], declared: Collection[ClassicalRegister]
) -> DecisionNode | int:
    """Return the tests that find the first true condition; ``len(conditions)`` if none is.

    Only the ``declared`` registers are tested whole.
    """
    known: dict[MeasuredTest, bool] = {}
    budget = iter(range(MAX_TESTS))

    def outcome(test: MeasuredTest) -> bool:
        if test not in known:
            raise _UndecidedSignal(test)
        return known[test]

    def grown(first: int) -> DecisionNode | int:
        try:
            while first < len(conditions) and not _value(conditions[first], outcome, declared):
                first += 1
            return first
        except _UndecidedSignal as undecided:
            test = undecided.test
        if next(budget, None) is None:
            raise QasmError(f"a condition needs over {MAX_TESTS} tests of single bits")
        if len(known) >= MAX_NESTING:
            raise QasmError(f"a condition needs tests that are nested over {MAX_NESTING} deep")
        known[test] = True
        yes = grown(first)
        known[test] = False
        no = grown(first)
        del known[test]
        return yes if yes == no else DecisionNode(test, yes, no)

    return grown(0)


def _value(
    node: expr.Expr,
    outcome: Callable[[MeasuredTest], bool],
    declared: Collection[ClassicalRegister],
) -> int:
    """Evaluate an expression as Qiskit defines it, with as few tests as come easily."""

    def value(part: expr.Expr) -> int:
        return _value(part, outcome, declared)

    if node.type.kind not in (types.Bool, types.Uint) or getattr(node, "standalone", False):
        raise QasmError("a condition depends on more than measured bits")
    if isinstance(node, expr.Value):
        return int(node.value)
    if isinstance(node, expr.Var):
        bits = [node.var] if isinstance(node.var, Clbit) else node.var
        return sum(outcome(MeasuredTest(bit)) << i for i, bit in enumerate(bits))
    if isinstance(node, expr.Index):
        return value(node.target) >> value(node.index) & 1
    mask = (1 << getattr(node.type, "width", 1)) - 1
    if isinstance(node, expr.Cast):
        is_truth = node.type.kind is types.Bool
        return value(expr.not_equal(node.operand, 0)) if is_truth else value(node.operand) & mask
    name = node.op.name
    if isinstance(node, expr.Unary):
        return (-value(node.operand) if name == "NEGATE" else ~value(node.operand)) & mask
    if name == "LOGIC_AND":
        return value(node.left) and value(node.right)
    if name == "LOGIC_OR":
        return value(node.left) or value(node.right)
    if name not in _OPERATORS:
        raise QasmError("a condition has a division")
    register = node.left.var if isinstance(node.left, expr.Var) else None
    if isinstance(register, ClassicalRegister) and isinstance(node.right, expr.Value):
        number = node.right.value
        if name in ("EQUAL", "NOT_EQUAL") and register in declared:
            return outcome(MeasuredTest(register, number)) == (name == "EQUAL")
        if name in ("EQUAL", "NOT_EQUAL", *_ORDERS):  # the highest bit that differs decides
            places = reversed(range(len(register)))
            steps = (outcome(MeasuredTest(register[i])) - (number >> i & 1) for i in places)
            return _OPERATORS[name](next(filter(None, steps), 0), 0)
    return _OPERATORS[name](value(node.left), value(node.right)) & mask


def condition_of(condition: Any) -> expr.Expr:
    """Return the condition of an ``if`` or a ``while`` as an expression."""
    if isinstance(condition, expr.Expr):
        return condition
    target, value = condition
    if isinstance(target, Clbit):
        return expr.lift(target) if value else expr.logic_not(target)
    return expr.lift(False) if int(value) >> len(target) else expr.equal(target, int(value))
