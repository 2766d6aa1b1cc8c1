"""Angles as text that the specification and ``qasm3.loads`` read alike.

Numbers are written as floats, since the specification divides integers as integers. The importer
knows no function and no power, so a whole power becomes a product.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from qiskit.circuit import Parameter, ParameterExpression
from qiskit.circuit.tools import pi_check

from .refusals import QasmError

MAX_EXPANDED_POWER = 16
_TOKEN = re.compile(r"\*\*|[\d.]+(?:e[-+]?\d+)?|\w+|\S")
_FRACTION_OF_PI = re.compile(r"-?(\d+\*)?pi(/\d+)?")


def angle_text(angle: Any, names: Mapping[Parameter, str]) -> str:
    """Return an angle, with these names for its parameters."""
    return "".join(_tokens(angle, names))


def angle_terms(angle: Any, names: Mapping[Parameter, str]) -> Iterator[str]:
    """Yield the terms of a sum. The importer overflows Python's stack on a long one."""
    term, depth = "", 0
    for token in _tokens(angle, names):
        depth += (token == "(") - (token == ")")
        if not depth and token in (" + ", " - "):
            yield term
            term = token.strip(" +")
        else:
            term += token
    yield term


def _tokens(angle: Any, names: Mapping[Parameter, str]) -> list[str]:
    if not isinstance(angle, ParameterExpression) or not angle.parameters:
        if not math.isfinite(number := float(angle)):
            raise QasmError(f"an angle is {number}")
        short = pi_check(number, eps=1e-15, output="qasm") if abs(number) <= math.tau else ""
        return [short if _FRACTION_OF_PI.fullmatch(short) else repr(number)]
    stand_ins = {symbol: Parameter(f"p{i}") for i, symbol in enumerate(angle.parameters)}
    spelled = {other.name: names[symbol] for symbol, other in stand_ins.items()}
    written: list[str] = []
    source = iter(_TOKEN.findall(str(angle.subs(stand_ins))))
    for token in source:
        if token == "**":
            base = _last_operand(written)
            written.append(_product(base, _exponent(source, angle)))
        elif token in spelled or token in "*/()":
            written.append(spelled.get(token, token))
        elif token in "+-":
            is_binary = written and written[-1].strip() not in "+-*/("
            written.append(f" {token} " if is_binary else token)
        elif token[0].isdigit():
            written.append(repr(float(token)))
        else:
            raise QasmError(f"qasm3.loads could not read the function in the angle {angle}")
    return written


def _last_operand(written: list[str]) -> str:
    """Remove and return the name, number or bracket at the end."""
    operand, depth = "", 0
    while not operand or depth:
        token = written.pop()
        operand, depth = token + operand, depth + (token == ")") - (token == "(")
    return operand


def _exponent(source: Iterator[str], angle: ParameterExpression) -> int:
    text = next(source)
    while text.count("(") > text.count(")"):
        text += next(source)
    if not re.fullmatch(r"-?\d+", text := text.strip("()")) or abs(int(text)) > MAX_EXPANDED_POWER:
        raise QasmError(f"qasm3.loads could not read the power in the angle {angle}")
    return int(text)


def _product(base: str, exponent: int) -> str:
    return f"({'*'.join([base] * exponent)})" if exponent > 0 else f"(1.0{f'/{base}' * -exponent})"
