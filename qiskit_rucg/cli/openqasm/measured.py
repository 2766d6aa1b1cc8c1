"""Values that depend on measured bits, and the conditions that they become.

Such a value is a function from its bits to a known value, so every operator and cast means what it
means on known values. Logic and comparisons with a number are also kept as Qiskit expressions, at
any width. Any other condition is worked out for each value of its bits.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr

from ..limits import MAX_CONDITION_TERMS, MAX_TABULATED_BITS
from . import operators, values
from .refusals import InvalidQasmError, QasmLimitError
from .values import QasmType, RunTimeValue, SizedValue, is_measured

_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True, eq=False)
class MeasuredValue(RunTimeValue):
    """A value that is known only when the circuit runs.

    Attributes:
        bits: Those that it depends on.
        evaluate: The value, given theirs.
        terms: The length of the expression that made it.
        test: The same as a Qiskit expression or a constant, if it is a truth value.
        word: The bits that spell it, lowest first, if it is just their integer.
        is_signed: Whether the last bit of ``word`` is a sign.
    """

    bits: tuple[Clbit, ...]
    evaluate: Callable[[Mapping[Clbit, bool]], Any]
    terms: int = 1
    test: Any = None
    word: Sequence[Clbit] | None = None
    is_signed: bool = False


def lifted(value: Any) -> MeasuredValue:
    """Return a bit, several bits or a known value in the one form."""
    if isinstance(value, MeasuredValue):
        return value
    if isinstance(value, Clbit):
        return MeasuredValue((value,), lambda held: held[value], 1, expr.lift(value), [value])
    if not is_measured(value):
        is_truth = isinstance(value, int) and value in (0, 1)
        return MeasuredValue((), lambda _: value, test=bool(value) if is_truth else None)
    if not len(value) or not all(isinstance(bit, Clbit) for bit in value):
        raise InvalidQasmError("expected classical bits")
    return MeasuredValue(
        tuple(dict.fromkeys(value)),
        lambda held: values.from_bits([held[bit] for bit in value]),
        word=value,
    )


def applied(function: Callable[..., Any], *operands: Any) -> Any:
    """Apply a function of known values, now if they are known."""
    if not any(map(is_measured, operands)):
        return function(*operands)
    parts = list(map(lifted, operands))
    _check_terms(terms := 1 + sum(part.terms for part in parts) - (len(parts) > 1))
    bits = tuple(dict.fromkeys(bit for part in parts for bit in part.bits))
    return MeasuredValue(bits, lambda held: function(*(p.evaluate(held) for p in parts)), terms)


def _check_terms(terms: int) -> None:
    if terms > MAX_CONDITION_TERMS:
        raise QasmLimitError(f"a condition exceeds the limit of {MAX_CONDITION_TERMS} terms")


class ConditionBuilder:
    """Operators and casts on any values. ``spend`` is told of the work that tables take."""

    def __init__(self, spend: Callable[[int], None]) -> None:
        self._spend = spend

    def cast(self, kind: QasmType, value: Any) -> Any:
        """Return a value as that type."""
        if not is_measured(value):
            return values.cast(kind, value)
        value = lifted(value)
        result = applied(partial(values.cast, kind), value)
        self._spend(len(result.bits) + value.terms)
        result.evaluate(dict.fromkeys(result.bits, False))  # a cast that is not allowed fails here
        if kind.name == "bool" or kind == ("bit", None):
            return replace(result, test=self.test(value))
        if kind.name not in ("bit", "int", "uint") or value.word is None or value.is_signed:
            return result
        is_cut = kind.size is not None and kind.size < len(value.word)
        word = value.word[: kind.size] if is_cut else value.word
        return replace(result, word=word, is_signed=kind == ("int", len(word)))

    def unary(self, symbol: str, value: Any) -> Any:
        """Return the result of a unary operator."""
        if not is_measured(value):
            return operators.unary(symbol, value)
        result = applied(partial(operators.unary, symbol), value)
        self._spend(len(result.bits) - 1)
        if symbol == "!" or (symbol == "~" and _is_boolean(lifted(value))):
            return replace(result, test=_negation(self.test(value)))
        return result

    def binary(self, symbol: str, a: Any, b: Any) -> Any:
        """Return the result of a binary operator."""
        if not is_measured(a) and not is_measured(b):
            return operators.binary(symbol, a, b)
        a, b = (lifted(value) if is_measured(value) else value for value in (a, b))
        result = applied(partial(operators.binary, symbol), a, b)
        self._spend(len(result.bits) - 1)
        if symbol in ("&&", "||"):
            return replace(result, test=_LOGIC[symbol[0]](self.test(a), self.test(b)))
        tests = lifted(a).test, lifted(b).test
        if symbol in _LOGIC and all(test is not None for test in tests):
            return replace(result, test=_LOGIC[symbol](*tests))
        if symbol in _MIRRORED:
            symbol, a, b = (_MIRRORED[symbol], b, a) if is_measured(b) else (symbol, a, b)
            if lifted(a).word and isinstance(b, int | SizedValue) and not values.is_angle(b):
                return replace(result, test=_compared(lifted(a), symbol, values.whole(b, "it")))
        return result

    def test(self, value: Any) -> Any:
        """Return a value as a condition: a Qiskit expression, or a constant."""
        if not is_measured(value):
            return values.truth(value)
        if (value := lifted(value)).test is not None:
            return value.test
        if value.word:
            return _compared(value, "!=", 0)
        if len(value.bits) > MAX_TABULATED_BITS:
            limit = f"the limit of {MAX_TABULATED_BITS} measured bits"
            raise QasmLimitError(f"a condition with arithmetic or bitwise operators passes {limit}")
        self._spend(value.terms * len(value.bits) << len(value.bits))
        table = [
            values.truth(value.evaluate({b: bool(row >> i & 1) for i, b in enumerate(value.bits)}))
            for row in range(1 << len(value.bits))
        ]
        return _from_table(value.bits, table)


def _is_boolean(value: MeasuredValue) -> bool:
    """``c[0] & 1`` is zero or one too, but it is an integer, of which ``~`` is no negation."""
    return value.test is not None and isinstance(
        value.evaluate(dict.fromkeys(value.bits, True)), bool
    )


def _negation(test: Any) -> Any:
    if isinstance(test, bool):
        return not test
    return test.operand if isinstance(test, expr.Unary) else expr.logic_not(test)


def _both(a: Any, b: Any) -> Any:
    a, b = (b, a) if isinstance(b, bool) else (a, b)
    return (a and b) if isinstance(a, bool) else expr.logic_and(a, b)


def _either(a: Any, b: Any) -> Any:
    a, b = (b, a) if isinstance(b, bool) else (a, b)
    return (a or b) if isinstance(a, bool) else expr.logic_or(a, b)


def _differ(a: Any, b: Any) -> Any:
    a, b = (b, a) if isinstance(b, bool) else (a, b)
    return (_negation(b) if a else b) if isinstance(a, bool) else expr.bit_xor(a, b)


_LOGIC: dict[str, Callable[[Any, Any], Any]] = {
    **{"&": _both, "|": _either, "^": _differ, "!=": _differ},
    "==": lambda a, b: _negation(_differ(a, b)),
}


def _compared(value: MeasuredValue, symbol: str, number: int) -> Any:
    """Compare the integer that some bits spell with a known one."""
    word = value.word
    assert word is not None
    span = 1 << len(word)
    lowest = -span // 2 if value.is_signed else 0
    if not isinstance(word, ClassicalRegister):
        _check_terms(len(word))
    if symbol in ("==", "!="):
        test = lowest <= number < lowest + span and _equal(word, number % span)
    else:
        bound = number + (symbol in ("<=", ">"))
        test = _below(word, bound)
        if value.is_signed:
            sign = expr.lift(word[-1])
            test = _either(sign, test) if bound >= 0 else _both(sign, _below(word, bound + span))
        if not lowest < bound < lowest + span:
            test = bound > lowest
    return _negation(test) if symbol in ("!=", ">", ">=") else test


def _equal(word: Sequence[Clbit], number: int) -> Any:
    if isinstance(word, ClassicalRegister):
        return expr.equal(word, number)
    return reduce(_both, (_differ(expr.lift(b), not number >> i & 1) for i, b in enumerate(word)))


def _below(word: Sequence[Clbit], bound: int) -> Any:
    if not 0 < bound < 1 << len(word):
        return bound > 0
    if isinstance(word, ClassicalRegister):
        return expr.less(word, bound)
    test = False
    for i, bit in enumerate(word):
        test = (_either if bound >> i & 1 else _both)(expr.logic_not(bit), test)
    return test


def _from_table(bits: Sequence[Clbit], table: list[bool]) -> Any:
    """Return the expression with this truth table, by splitting on the last bit."""
    if len(set(table)) == 1:
        return table[0]
    halves = table[: len(table) // 2], table[len(table) // 2 :]
    low, bit = _from_table(bits[:-1], halves[0]), expr.lift(bits[-1])
    if halves[0] == halves[1]:
        return low
    return _either(_both(bit, _from_table(bits[:-1], halves[1])), _both(_negation(bit), low))


def plainest(test: expr.Expr) -> Any:
    """Return a condition as ``(bits, value)`` where it can be, since more tools take that."""
    if isinstance(test, expr.Var):
        return test.var, True
    if isinstance(test, expr.Unary) and isinstance(test.operand, expr.Var):
        return test.operand.var, False
    if isinstance(test, expr.Binary) and test.op is expr.Binary.Op.EQUAL:
        return test.left.var, test.right.value
    return test
