"""Why a program is not read, or a circuit is not written."""


class QasmError(ValueError):
    """A refusal as the user sees it: one line, with the cause and the place."""


class InvalidQasmError(Exception):
    """The program breaks a rule of the language."""


class UnsupportedQasmError(Exception):
    """The program uses a feature, which the message names, that is not read."""


class QasmLimitError(Exception):
    """The program is over a limit."""
