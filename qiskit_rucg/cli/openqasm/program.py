"""The statements of OpenQASM 3."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qiskit.circuit import (
    Barrier,
    ClassicalRegister,
    Clbit,
    Delay,
    Measure,
    Parameter,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
    Reset,
)
from qiskit.exceptions import QiskitError

from .calls import CallReader, JumpSignal
from .expressions import SEQUENCES, TYPES, ExpressionReader, bits
from .flow import ControlFlowReader
from .recorder import ProgramRecorder
from .tokens import InvalidQasmError, QasmLimitError, TokenCursor, UnsupportedQasmError
from .values import AT_RUN_TIME, BINARY, QasmType, applied, cast

_NOT_READ = {
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "pulse calibration"),
    **{word: word for word in ("extern", "switch", "stretch", "opaque", "end", "nop")},
    "complex": "a complex number",
    "@": "an annotation",
}
_ACTING_PRAGMAS = ("unitary", "noise")


def loads(text: str) -> QuantumCircuit:
    """Return the circuit of a text without comments, or raise a ``ValueError`` with the line."""
    tokens = TokenCursor(text)
    try:
        return _StatementReader(tokens).circuit()
    except UnsupportedQasmError as error:
        cause = f"line {tokens.line}: {error} is not supported"
    except QasmLimitError as error:
        cause = f"line {tokens.line}: {error}"
    except RecursionError:
        cause = f"line {tokens.line}: it is nested too deeply"
    except JumpSignal:
        cause = f"not valid QASM3: line {tokens.line}: return is outside any subroutine"
    except (InvalidQasmError, QiskitError, ArithmeticError, TypeError, ValueError) as error:
        cause = f"not valid QASM3: line {tokens.line}: {getattr(error, 'message', error)}"
    raise ValueError(cause)


class _StatementReader:
    def __init__(self, tokens: TokenCursor) -> None:
        self._tokens, self._recorder = tokens, ProgramRecorder(tokens)
        self._values = ExpressionReader(tokens, self._recorder)
        self._calls = calls = CallReader(tokens, self._recorder, self._values, self._statement)
        self._flow = flow = ControlFlowReader(tokens, self._recorder, self._values, self._statement)
        self._in_gates: dict[str, Callable[[], Any]] = {
            ";": lambda: None,
            "{": self._block,
            "if": flow.branch,
            "for": flow.for_loop,
            "while": flow.while_loop,
            "barrier": self._barrier,
            "const": lambda: self._declaration(tokens.take(), is_constant=True),
            **{word: partial(flow.jump, word) for word in ("break", "continue")},
        }
        self._keywords: dict[str, Callable[[], Any]] = {
            **self._in_gates,
            **dict.fromkeys(("OPENQASM", "include"), self._heading),
            **dict.fromkeys(("pragma", "#"), self._pragma),
            **{word: partial(self._declaration, word) for word in (*TYPES, "array")},
            "qubit": lambda: self._register(QuantumRegister, self._values.size(), tokens.name()),
            "qreg": partial(self._old_register, QuantumRegister),
            "creg": partial(self._old_register, ClassicalRegister),
            "output": lambda: self._declaration(tokens.take()),
            "input": self._input,
            "let": self._alias,
            "gate": calls.define_gate,
            "def": calls.define_subroutine,
            "return": self._return,
            "box": flow.box,
            "measure": self._measure,
            "reset": lambda: self._each(Reset(), tokens.listed(calls.operand, ";")),
            "delay": self._delay,
        }

    def circuit(self) -> QuantumCircuit:
        while self._tokens.next:
            self._statement()
        return self._recorder.built()

    def _statement(self) -> None:
        tokens = self._tokens
        word = tokens.next
        if word in self._keywords:
            tokens.take()
            if self._calls.in_gate and word not in self._in_gates:
                raise InvalidQasmError(f"{word} cannot be used in a gate")
            self._keywords[word]()
        elif word in _NOT_READ:
            tokens.take()
            raise UnsupportedQasmError(_NOT_READ[word])
        elif not word.isidentifier():
            raise tokens.unexpected("a statement")
        elif tokens.take() in self._values.subroutines:
            self._values.named(word)
            tokens.expect(";")
        elif tokens.next[-1:] in ("=", "[") and self._values.variable(word):
            self._assignment(word)
        elif tokens.next[-1:] in ("=", "[") and not self._calls.knows(word):
            raise InvalidQasmError(f"{word} is not declared")
        else:
            self._calls.call(word)

    def _block(self) -> None:
        with self._flow.scope():
            while not self._tokens.accept("}"):
                self._statement()

    def _heading(self) -> None:
        """The version has been checked, and every include but the standard ones put in place."""
        self._tokens.take()
        self._tokens.expect(";")

    def _pragma(self) -> None:
        words = self._tokens.rest_of_line().replace("(", " ").split()
        words = words[1:] if words[:1] == ["pragma"] else words
        if words[:1] == ["braket"] and words[1:2] and words[1] in _ACTING_PRAGMAS:
            raise UnsupportedQasmError(f"pragma braket {words[1]}")

    def _register(self, kind: type, size: int | None, name: str) -> None:
        self._values.declare(name, self._recorder.new(kind, name, size))
        self._tokens.expect(";")

    def _old_register(self, kind: type) -> None:
        name = self._tokens.name()
        self._register(kind, self._values.size(), name)

    def _declaration(self, word: str, is_constant: bool = False) -> None:
        tokens, values = self._tokens, self._values
        if word == "array":
            tokens.expect("[")
            element, kind = values.kind(), None
            tokens.expect(",")
            tokens.listed(values.read, "]")
        elif word in TYPES:
            element = kind = QasmType(word, values.size())
        elif word in _NOT_READ:
            raise UnsupportedQasmError(_NOT_READ[word])
        else:
            raise InvalidQasmError(f"expected a type, not {word!r}")
        name = tokens.name()
        has_value = tokens.accept("=")
        value = values.read() if has_value and tokens.next != "measure" else None
        if word == "bit" and not is_constant and (value is None or value == 0):
            values.declare(name, made := self._recorder.new(ClassicalRegister, name, element.size))
            return self._measure(made) if tokens.accept("measure") else tokens.expect(";")
        if tokens.next == "measure" or isinstance(value, AT_RUN_TIME):
            raise UnsupportedQasmError(f"copying a measurement to a variable of type {word}")
        held = None if value is None else _each_cast(element, value)
        values.declare(name, held, None if is_constant or word == "bit" else kind)
        tokens.expect(";")

    def _input(self) -> None:
        kind, name = self._values.kind(), self._tokens.name()
        if kind.name not in ("float", "angle"):
            raise UnsupportedQasmError(f"an input of type {kind.name}")
        self._values.declare(name, Parameter(name))
        self._tokens.expect(";")

    def _alias(self) -> None:
        """An alias is no register of the circuit, since OpenQASM 2 could not write that."""
        tokens, name = self._tokens, self._tokens.name()
        tokens.expect("=")
        value = self._values.read()
        while tokens.accept("++"):
            parts = (value, self._values.read())
            value = [bit for p in parts for bit in (p if isinstance(p, SEQUENCES) else [p])]
            if len(set(value)) < len(value):
                raise InvalidQasmError("a concatenation names a bit twice")
        self._values.declare(name, value)
        tokens.expect(";")

    def _assignment(self, name: str) -> None:
        tokens, variable = self._tokens, self._values.variable(name)
        assert variable is not None
        is_whole = tokens.next != "["
        target, symbol = self._values.indexed(variable.value), tokens.take()
        if symbol != "=" and (symbol[-1:] != "=" or symbol[:-1] not in BINARY):
            raise InvalidQasmError(f"expected an assignment to {name}")
        is_bits = isinstance(target[0] if type(target) is list and target else target, AT_RUN_TIME)
        if is_bits and symbol == "=" and tokens.accept("measure"):
            return self._measure(target)
        if tokens.next == "measure" or is_bits:
            raise UnsupportedQasmError(
                "assigning anything but a measurement to bits, or one to a number"
            )
        if variable.kind is None or not is_whole:
            raise UnsupportedQasmError(
                "assigning to a constant, a loop index, an array or part of a number"
            )
        if variable.block is not self._recorder.block:
            raise UnsupportedQasmError("an assignment that depends on a measurement")
        value = self._values.read()
        if isinstance(value, AT_RUN_TIME):
            raise UnsupportedQasmError("copying measured bits")
        value = value if symbol == "=" else applied(symbol[:-1], target, value)
        variable.value = cast(variable.kind, value)
        tokens.expect(";")

    def _return(self) -> None:
        if self._tokens.next == "measure":
            raise UnsupportedQasmError("returning a measurement")
        value = None if self._tokens.next == ";" else self._values.read()
        self._tokens.expect(";")
        raise JumpSignal("return", value)

    def _measure(self, target: Any = None) -> None:
        """A measurement that names no bits gets new ones."""
        qubits = bits(self._calls.operand(), Qubit)
        if target is None and self._tokens.accept("->"):
            target = self._values.read()
        elif target is None:
            target = self._recorder.new(ClassicalRegister, "meas", len(qubits))
        self._tokens.expect(";")
        operands = [qubits, bits(target, Clbit)]
        if len(qubits) == len(operands[1]) == 1:
            operands = [operand[0] for operand in operands]
        self._recorder.apply(Measure(), operands)

    def _barrier(self) -> None:
        operands = self._tokens.listed(self._calls.operand, ";") or [list(self._recorder.qubits)]
        qubits = list(dict.fromkeys(qubit for part in operands for qubit in bits(part, Qubit)))
        self._recorder.apply(Barrier(len(qubits)), qubits, size=len(qubits))

    def _delay(self) -> None:
        self._tokens.expect("[")
        delay = Delay(*self._flow.duration())
        self._each(
            delay, self._tokens.listed(self._calls.operand, ";") or [[*self._recorder.qubits]]
        )

    def _each(self, operation: Any, operands: list[Any]) -> None:
        for operand in operands:
            self._recorder.apply(operation, [operand])


def _each_cast(kind: QasmType, value: Any) -> Any:
    return [_each_cast(kind, item) for item in value] if type(value) is list else cast(kind, value)
