"""Writes a CasADi function as an .nl file, which keeps its shared subexpressions shared."""

from typing import Any

import casadi
import numpy as np

from saddle._wire import Vector

# Each operation in the prefix notation of Gay, Writing .nl Files. {0} and {1} are its operands.
_NOTATION = {
    "ADD": "o0 {0} {1}",
    "SUB": "o1 {0} {1}",
    "MUL": "o2 {0} {1}",
    "DIV": "o3 {0} {1}",
    "NEG": "o16 {0}",
    "TWICE": "o2 n2 {0}",
    "INV": "o3 n1 {0}",
    "SQ": "o77 {0}",
    "SQRT": "o39 {0}",
    "POW": "o5 {0} {1}",
    "CONSTPOW": "o5 {0} {1}",
    "HYPOT": "o39 o0 o77 {0} o77 {1}",
    "EXP": "o44 {0}",
    "LOG": "o43 {0}",
    # tanh(a/2)·(eᵃ + 1) and 2·asinh(a/(2·√(1 + a))), which keep their digits near 0.
    "EXPM1": "o2 o37 o2 n0.5 {0} o0 o44 {0} n1",
    "LOG1P": "o2 n2 o50 o3 {0} o2 n2 o39 o0 n1 {0}",
    "SIN": "o41 {0}",
    "COS": "o46 {0}",
    "TAN": "o38 {0}",
    "ASIN": "o51 {0}",
    "ACOS": "o53 {0}",
    "ATAN": "o49 {0}",
    "ATAN2": "o48 {0} {1}",
    "SINH": "o40 {0}",
    "COSH": "o45 {0}",
    "TANH": "o37 {0}",
    "ASINH": "o50 {0}",
    "ACOSH": "o52 {0}",
    "ATANH": "o47 {0}",
    "FABS": "o15 {0}",
    "FMIN": "o11 2 {0} {1}",
    "FMAX": "o12 2 {0} {1}",
    "SIGN": "o1 o22 n0 {0} o22 {0} n0",
    "COPYSIGN": "o35 o22 {1} n0 o16 o15 {0} o15 {0}",
    "FLOOR": "o13 {0}",
    "CEIL": "o14 {0}",
    "FMOD": "o4 {0} {1}",
    "REMAINDER": "o1 {0} o2 {1} o57 o3 {0} {1} n0",
    "LT": "o22 {0} {1}",
    "LE": "o23 {0} {1}",
    "EQ": "o24 {0} {1}",
    "NE": "o30 {0} {1}",
    "NOT": "o34 {0}",
    "AND": "o21 {0} {1}",
    "OR": "o20 {0} {1}",
    "IF_ELSE_ZERO": "o35 {0} {1} n0",
    "ASSIGN": "{0}",
    "LIFT": "{0}",
    "PRINTME": "{0}",
}
_NAMES = {getattr(casadi, name): name.removeprefix("OP_") for name in dir(casadi) if name.startswith("OP_")}
_LINES = {code: _NOTATION[name].replace(" ", "\n") for code, name in _NAMES.items() if name in _NOTATION}


class Graph:
    """The SX function (x, p) ↦ (f, g). The file's variables are x and then p, which its bounds fix."""

    def __init__(self, function: Any) -> None:
        self._first = 0, function.nnz_in(0)
        self.variables, self.rows = function.nnz_in(0) + function.nnz_in(1), function.numel_out(1)
        self._definitions: list[str] = []
        objective, rows = self._define(function)
        self._outputs = [f"O0 0\n{objective[0] if objective else 'n0'}"]
        self._outputs += (f"C{i}\n{row}" for i, row in enumerate(rows))

    def _define(self, function: Any) -> list[list[str]]:
        """Makes a defined variable of each operation, and returns what stands for each element of f and of g."""
        outputs = [["n0"] * function.numel_out(k) for k in range(2)]
        places = [function.sparsity_out(k).find() for k in range(2)]
        held: dict[int, str] = {}  # by CasADi's work variable, which it reuses
        for k in range(function.n_instructions()):
            code, reads, writes = (
                function.instruction_id(k),
                function.instruction_input(k),
                function.instruction_output(k),
            )
            if code in _LINES:
                number = self.variables + len(self._definitions)
                self._definitions.append(f"V{number} 0 0\n" + _LINES[code].format(*(held[read] for read in reads)))
                held[writes[0]] = f"v{number}"
            elif code == casadi.OP_CONST:
                held[writes[0]] = f"n{function.instruction_constant(k)!r}"
            elif code == casadi.OP_INPUT:
                held[writes[0]] = f"v{self._first[reads[0]] + reads[1]}"
            elif code == casadi.OP_OUTPUT:
                outputs[writes[0]][places[writes[0]][writes[1]]] = held[reads[0]]
            else:
                raise NotImplementedError(
                    f"saddle lacks CasADi's {_described(function, k)}; write the model without it, "
                    "or give its functions to saddle.minimize"
                )
        return outputs

    def file(self, lower: Vector, upper: Vector, row_lower: Vector, row_upper: Vector) -> bytes:
        """Returns the file with these bounds. The header leaves at 0 the counts that saddle finds for itself."""
        header = ["g3 1 1 0", f"{self.variables} {self.rows} 1 0 0", *["0 0"] * 7, f"{len(self._definitions)} 0 0 0 0"]
        bounds = ["r", *_ranges(row_lower, row_upper), "b", *_ranges(lower, upper)]
        return "\n".join([*header, *self._definitions, *self._outputs, *bounds, ""]).encode()


def _described(function: Any, instruction: int) -> str:
    code = function.instruction_id(instruction)
    if code == casadi.OP_CALL:
        return " and ".join(f"{called.class_name()} {called.name()!r}" for called in function.find_functions(0))
    return f"operation {_NAMES[code].lower()}"


def _ranges(lower: Vector, upper: Vector) -> list[str]:
    return [f"0 {low!r} {high!r}" for low, high in np.column_stack([lower, upper]).tolist()]
