"""Problems that travel to the server as data."""

import abc
import dataclasses
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from saddle import _options
from saddle._errors import naming
from saddle._events import warm_start_of
from saddle._wire import Matrix, filled, put, sparse_matrix, vector
from saddle.v1 import problem_pb2 as pb
from saddle.v1.solver_pb2 import SolveRequest

# An earlier Result, a mapping with its x and any of its duals, or the option of that name.
WarmStart: TypeAlias = Mapping[str, Any] | bool | None


class Data(abc.ABC):
    """A problem that needs no callbacks."""

    @abc.abstractmethod
    def _request(self) -> SolveRequest: ...


def configure(request: SolveRequest, warm_start: WarmStart, options: Mapping[str, Any]) -> SolveRequest:
    request.options.MergeFrom(_options.encode(options))
    if isinstance(warm_start, bool):
        request.options.warm_start = warm_start
    elif warm_start is not None:
        request.warm_start.CopyFrom(warm_start_of(warm_start))
    return request


@dataclasses.dataclass(frozen=True)
class Example(Data):
    """A problem that is built into the server, such as Example("P1", grid=100)."""

    name: str
    grid: int = 50
    _: dataclasses.KW_ONLY
    direct_start: bool = False  # the start of the paper's runs with the direct solver, for P1 to P4

    def _request(self) -> SolveRequest:
        with naming("the example", self, 'a name and a whole number, such as Example("P1", 100)'):
            return SolveRequest(example=pb.Example(name=self.name, grid=self.grid, direct_start=self.direct_start))


@dataclasses.dataclass(frozen=True)
class File(Data):
    """An .nl, MPS or QPS file, plain or gzipped. Names come from the .col and .row files beside an .nl file."""

    path: str | os.PathLike[str]
    _: dataclasses.KW_ONLY
    objective: int | None = None  # which of an .nl file's objectives, from 1; 0 is none

    def _request(self) -> SolveRequest:
        path = Path(self.path)
        with naming("objective", self.objective, "its number, from 1"):
            file = pb.File(objective=self.objective)
        file.content, file.name = path.read_bytes(), path.name
        plain = path.with_suffix("") if path.suffix.lower() == ".gz" else path
        if plain.suffix.lower() == ".nl":
            file.col_file, file.row_file = _companion(plain, ".col"), _companion(plain, ".row")
        return SolveRequest(file=file)


def _companion(path: Path, suffix: str) -> bytes:
    spellings = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
    return next((spelling.read_bytes() for spelling in spellings if spelling.is_file()), b"")


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Scales:
    """Factors that bring each quantity to a size near 1, as Ipopt's scaling_factor does: 1e-5 suits a value near 1e5.

    They follow the order of the variables and of the rows. One number stands for a whole vector, and None for none.
    """

    objective: float | None = None
    variables: ArrayLike | None = None
    rows: ArrayLike | None = None

    def _message(self, n: int, m: int) -> pb.Scales:
        return put(
            pb.Scales(objective=filled(self.objective, "scales.objective", 1, 0.0)[0]),
            variables=filled(self.variables, "scales.variables", n, 0.0),
            rows=filled(self.rows, "scales.rows", m, 0.0),
        )


def _put_scales(problem: pb.Blocks | pb.Formulas, scales: Scales | None, n: int, m: int) -> None:
    if isinstance(scales, Scales):
        problem.scales.CopyFrom(scales._message(n, m))
    elif scales is not None:
        raise TypeError(f"scales is {scales!r:.60}; give saddle.Scales(objective=, variables=, rows=)")


class _StartAndBounds(NamedTuple):
    start: Any = 0.0
    lower: Any = None
    upper: Any = None


class Variable(_StartAndBounds):
    """A variable of Formulas. A bound of None is no bound.

    With a size it is an array, whose elements are name[0] to name[size - 1]. A list for start, lower or upper
    gives each element its own, and makes the size needless.
    """

    size: int | None = None  # no item of the tuple, which unpacks as start, lower, upper

    def __new__(
        cls,
        start: ArrayLike = 0.0,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        size: int | None = None,
    ) -> Self:
        variable = super().__new__(cls, start, lower, upper)
        variable.size = size
        return variable

    def __repr__(self) -> str:
        plain = super().__repr__()
        return plain if self.size is None else f"{plain[:-1]}, size={self.size!r})"

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**{**self._asdict(), "size": self.size, **changes})

    def _message(self, name: str) -> pb.Variable:
        if self.size is not None and self.size < 1:
            raise ValueError("an array needs an element")
        message = pb.Variable(name=name, size=self.size)
        for (field, given), absent in zip(self._asdict().items(), (0.0, -np.inf, np.inf), strict=True):
            if np.ndim(given) == 1 and len(given) > 0:
                put(message, **{field + "s": filled(given, field, len(given), absent)})
            elif given is not None:
                setattr(message, field, given)
        return message


@dataclasses.dataclass(frozen=True)
class Formulas(Data):
    """A problem as text, which the server differentiates: an objective and constraints, or equations.

    variables maps each name to a Variable, or just to its start; a list of names starts them all at 0.
    parameters maps each name to a number or a flat array.
    constraints and equations are lists of text, or mappings from each row's name to its text.
    """

    variables: Mapping[str, float | Variable] | Sequence[str]
    _: dataclasses.KW_ONLY
    minimize: str | None = None
    maximize: str | None = None
    constraints: Sequence[str] | Mapping[str, str] = ()
    equations: Sequence[str] | Mapping[str, str] = ()
    parameters: Mapping[str, ArrayLike] | None = None
    scales: Scales | None = None

    def _request(self) -> SolveRequest:
        if self.minimize is not None and self.maximize is not None:
            raise ValueError("give minimize or maximize, not both")
        with naming("the objective", self.minimize or self.maximize, "text; for a function, call saddle.minimize"):
            formulas = pb.Formulas(minimize=self.minimize, maximize=self.maximize)
        formulas.variables.extend(self._variables())
        formulas.parameters.extend(self._parameters())
        for field, rows in (("constraints", self.constraints), ("equations", self.equations)):
            with naming(field, rows, "a list of text, or a mapping from names to text"):
                if isinstance(rows, Mapping):
                    formulas.row_names.extend(rows)
                getattr(formulas, field).extend(rows.values() if isinstance(rows, Mapping) else _listed(rows))
        n, m = len(formulas.variables), len(formulas.constraints) + len(formulas.equations)
        if isinstance(self.scales, Scales):  # only the server knows what arrays and families expand to
            n, m = max(n, _longest(self.scales.variables)), max(m, _longest(self.scales.rows))
        _put_scales(formulas, self.scales, n, m)
        return SolveRequest(formulas=formulas)

    def _variables(self) -> Iterator[pb.Variable]:
        variables = self.variables
        if not isinstance(variables, Mapping):
            with naming("variables", variables, "a list of names, or a mapping from each name to its start"):
                variables = dict.fromkeys(_listed(variables), 0.0)
        for name, given in variables.items():
            # A bare pair is refused: SciPy would read it as bounds, and Variable as a start and a lower bound.
            with naming(f"variables[{name!r}]", given, "its start, or saddle.Variable(start=, lower=, upper=, size=)"):
                variable = given._message(name) if isinstance(given, Variable) else pb.Variable(name=name, start=given)
            yield variable

    def _parameters(self) -> Iterator[pb.Parameter]:
        with naming("parameters", self.parameters, "a mapping from each name to a number or an array"):
            parameters = {} if self.parameters is None else dict(self.parameters)
        for name, given in parameters.items():
            place = f"parameters[{name!r}]"
            with naming(place, given, "a number or a flat array; read a table as A[i*columns + j], from A.ravel()"):
                parameter, values = pb.Parameter(name=name), vector(given, place)
                if np.ndim(given) > 1:
                    raise ValueError("it has several dimensions")
            if np.ndim(given) == 0:
                parameter.value = values[0]
            else:
                put(parameter, values=values)
            yield parameter


def _listed(texts: Sequence[str]) -> Sequence[str]:
    return [texts] if isinstance(texts, str) else texts


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Blocks(Data):
    """A linear, quadratic or quadratically constrained program:

        minimise    ½ xᵀ·hessian·x + gradientᵀ·x + constant
        subject to  row_lower ≤ jacobian·x + ½ xᵀ·quadratic_rows[i]·x ≤ row_upper,  lower ≤ x ≤ upper.

    Matrices are scipy.sparse or dense; a symmetric one comes whole or as one triangle.
    What is left out or None is zero, or no bound. One number stands for a whole vector.
    """

    hessian: Matrix = None
    gradient: ArrayLike | None = None
    constant: float = 0.0
    jacobian: Matrix = None
    quadratic_rows: Mapping[int, Matrix] = dataclasses.field(default_factory=dict)
    row_lower: ArrayLike | None = None
    row_upper: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    start: ArrayLike | None = None
    maximize: bool = False
    variable_names: Sequence[str] = ()
    row_names: Sequence[str] = ()
    scales: Scales | None = None

    def _request(self) -> SolveRequest:
        m, n = self._shape()
        if m and self.row_lower is None and self.row_upper is None:
            raise ValueError("the rows have no bounds, so they would bind nothing; give row_lower, row_upper or both")
        variables = put(
            pb.Variables(count=n, names=self.variable_names),
            start=filled(self.start, "start", n, 0.0),
            lower=filled(self.lower, "lower", n, -np.inf),
            upper=filled(self.upper, "upper", n, np.inf),
        )
        rows = put(
            pb.Rows(names=self.row_names),
            lower=filled(self.row_lower, "row_lower", m, -np.inf),
            upper=filled(self.row_upper, "row_upper", m, np.inf),
        )
        blocks = pb.Blocks(
            variables=variables,
            rows=rows,
            maximize=self.maximize,
            constant=self.constant,
            hessian=sparse_matrix(self.hessian, "hessian", (n, n)),
            jacobian=sparse_matrix(self.jacobian, "jacobian", (m, n)),
        )
        for row, matrix in self.quadratic_rows.items():
            blocks.quadratic_rows.add(row=row, hessian=sparse_matrix(matrix, f"quadratic_rows[{row}]", (n, n)))
        _put_scales(blocks, self.scales, n, m)
        return SolveRequest(blocks=put(blocks, gradient=filled(self.gradient, "gradient", n, 0.0)))

    def _shape(self) -> tuple[int, int]:
        """Returns the numbers of rows and of variables, from the matrices if there are any."""
        matrices = (self.hessian, self.jacobian, *self.quadratic_rows.values())
        widths = [np.shape(matrix)[-1] for matrix in matrices if np.shape(matrix)]
        n = widths[0] if widths else _longest(self.gradient, self.start, self.lower, self.upper)
        if self.jacobian is not None:
            return (1, 1, *np.shape(self.jacobian))[-2], n
        if not self.quadratic_rows and _longest(self.row_lower, self.row_upper):
            raise ValueError("row_lower and row_upper bound jacobian·x; give jacobian, or bound x by lower and upper")
        return max(max(self.quadratic_rows, default=-1) + 1, _longest(self.row_lower, self.row_upper)), n


def _longest(*arrays: ArrayLike | None) -> int:
    return max((np.size(array) for array in arrays if array is not None), default=0)
