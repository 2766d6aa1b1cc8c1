"""The statements of OpenQASM 3."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from qiskit.circuit import (
    Barrier,
    CircuitError,
    ClassicalRegister,
    Delay,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
    Reset,
)

from ..limits import MAX_GATES
from ..text import BUILT_IN_INCLUDES
from .branches import BranchReader
from .calls import CallReader, JumpSignal
from .declarations import QasmDeclarations
from .expressions import ExpressionReader, bits
from .loops import LoopReader
from .pragmas import read_pragma
from .recorder import ProgramRecorder
from .refusals import InvalidQasmError, QasmError, QasmLimitError, UnsupportedQasmError
from .scopes import QasmScopes
from .tokens import TYPES, TokenCursor, is_pragma
from .variables import VariableReader

_NOT_READ = {
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), "pulse calibration"),
    **{word: word for word in ("extern", "stretch", "opaque", "end", "nop")},
    "complex": "a complex number",
    "@": "an annotation",
}


class QasmReading(NamedTuple):
    """A program's circuit, its declarations, and notes on what the circuit does not show."""

    circuit: QuantumCircuit
    declarations: QasmDeclarations
    notes: list[str]


def loads(text: str) -> QuantumCircuit:
    """Return just the circuit of ``read_program``."""
    return read_program(text).circuit


def read_program(text: str) -> QasmReading:
    """Read a text without comments, or raise a ``QasmError`` with the line."""
    if text.count(";") > MAX_GATES:
        raise QasmError(f"it has more statements than the limit of {MAX_GATES} gates")
    tokens, verdict = TokenCursor(text), ""
    try:
        return _StatementReader(tokens).reading()
    except UnsupportedQasmError as error:
        cause = f"{error} is not supported"
    except QasmLimitError as error:
        cause = str(error)
    except RecursionError:
        cause = "it is nested too deeply"
    except OverflowError:
        cause = "a number is too large"
    except ZeroDivisionError:
        verdict, cause = "not valid QASM3: ", "division by zero"
    except JumpSignal:
        verdict, cause = "not valid QASM3: ", "return is outside any subroutine"
    except (InvalidQasmError, CircuitError) as error:
        verdict, cause = "not valid QASM3: ", getattr(error, "message", str(error))
    raise QasmError(f"{verdict}line {tokens.line()}: {cause}")


class _StatementReader:
    def __init__(self, tokens: TokenCursor) -> None:
        self._tokens = tokens
        self._recorder = recorder = ProgramRecorder(tokens)
        self._scopes = scopes = QasmScopes(tokens, recorder)
        self._values = values = ExpressionReader(tokens, recorder, scopes)
        shared = tokens, recorder, scopes, values, self._statement
        self._calls = calls = CallReader(*shared)
        self._variables = variables = VariableReader(*shared)
        branches = BranchReader(*shared)
        loops = LoopReader(*shared, calls, branches)
        self._in_gates: dict[str, Callable[[], Any]] = {
            ";": lambda: None,
            "{": self._block,
            "if": branches.branch,
            "for": loops.for_loop,
            "while": loops.while_loop,
            "barrier": self._barrier,
            "const": lambda: variables.declaration(tokens.name(), "const"),
            **{word: partial(loops.jump, word) for word in ("break", "continue")},
        }
        self._keywords: dict[str, Callable[[], Any]] = {
            **self._in_gates,
            **{word: partial(variables.declaration, word) for word in (*TYPES, "array")},
            "OPENQASM": self._version,
            "include": self._include,
            "qubit": variables.qubits,
            "qreg": partial(variables.old_register, QuantumRegister),
            "creg": partial(variables.old_register, ClassicalRegister),
            "output": lambda: variables.declaration(tokens.name(), "output"),
            "input": variables.input,
            "let": variables.alias,
            "gate": calls.define_gate,
            "def": calls.define_subroutine,
            "return": self._return,
            "switch": branches.switch,
            "box": branches.box,
            "measure": variables.measure,
            "reset": lambda: self._each(Reset(), tokens.listed(calls.operand, ";")),
            "delay": self._delay,
        }

    def reading(self) -> QasmReading:
        while self._tokens.next:
            self._statement()
        recorder = self._recorder
        return QasmReading(recorder.built(), recorder.declarations(), recorder.notes())

    def _statement(self) -> None:
        tokens = self._tokens
        word = tokens.next
        if word in self._keywords:
            tokens.take()
            if self._scopes.gate_qubits is not None and word not in self._in_gates:
                raise InvalidQasmError(f"{word} cannot be used in a gate")
            self._keywords[word]()
        elif word in _NOT_READ:
            tokens.take()
            raise UnsupportedQasmError(_NOT_READ[word])
        elif is_pragma(word):
            read_pragma(tokens, self._recorder, self._calls.operand)
        elif not word.isidentifier():
            raise tokens.unexpected("a statement")
        elif tokens.take() in self._values.subroutines and tokens.next == "(":
            self._values.call(word)
            tokens.expect(";")
        elif tokens.next[-1:] in ("=", "[") and self._scopes.find(word):
            if self._scopes.gate_qubits is not None:
                raise InvalidQasmError("an assignment cannot be used in a gate")
            self._variables.assignment(word)
        elif tokens.next[-1:] in ("=", "[") and not self._calls.knows(word):
            raise InvalidQasmError(f"{word} is not declared")
        else:
            self._calls.call(word)

    def _block(self) -> None:
        with self._scopes.block():
            while not self._tokens.accept("}"):
                self._statement()

    def _version(self) -> None:
        """Version 2 comes here in pytket's dialect, which borrows from version 3."""
        major = self._tokens.next.partition(".")[0]
        if major not in ("2", "3"):
            raise self._tokens.unexpected("version 3")
        self._tokens.take()
        self._values.divides_as_reals = major == "2"
        self._tokens.expect(";")

    def _include(self) -> None:
        """Every include but the standard ones has been put in place."""
        if self._tokens.next[1:-1] not in BUILT_IN_INCLUDES:
            raise self._tokens.unexpected('a file to include, as in "stdgates.inc"')
        self._tokens.take()
        self._tokens.expect(";")

    def _return(self) -> None:
        if self._tokens.next == "measure":
            raise UnsupportedQasmError("returning a measurement")
        value = None if self._tokens.next == ";" else self._values.read()
        self._tokens.expect(";")
        raise JumpSignal("return", value)

    def _operands(self) -> list[Any]:
        """Read qubits up to the end of the statement; none means all."""
        named = self._tokens.listed(self._calls.operand, ";")
        return named or [self._scopes.gate_qubits or self._recorder.all_qubits()]

    def _barrier(self) -> None:
        operands = [bits(part, Qubit) for part in self._operands()]
        self._recorder.spend(sum(map(len, operands)))
        if qubits := list(dict.fromkeys(qubit for part in operands for qubit in part)):
            self._recorder.apply(Barrier(len(qubits)), qubits, size=0)

    def _delay(self) -> None:
        duration = self._values.duration()
        self._each(Delay(duration.amount, duration.unit), self._operands())

    def _each(self, operation: Any, operands: list[Any]) -> None:
        for operand in operands:
            self._recorder.apply(operation, [operand])
