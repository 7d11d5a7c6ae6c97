from saddle.v1 import problem_pb2 as _problem_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SessionOpened(_message.Message):
    __slots__ = ("variables", "rows", "variable_names", "row_names", "warnings", "timeout_seconds")
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    VARIABLE_NAMES_FIELD_NUMBER: _ClassVar[int]
    ROW_NAMES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    TIMEOUT_SECONDS_FIELD_NUMBER: _ClassVar[int]
    variables: int
    rows: int
    variable_names: _containers.RepeatedScalarFieldContainer[str]
    row_names: _containers.RepeatedScalarFieldContainer[str]
    warnings: _containers.RepeatedScalarFieldContainer[str]
    timeout_seconds: float
    def __init__(self, variables: _Optional[int] = ..., rows: _Optional[int] = ..., variable_names: _Optional[_Iterable[str]] = ..., row_names: _Optional[_Iterable[str]] = ..., warnings: _Optional[_Iterable[str]] = ..., timeout_seconds: _Optional[float] = ...) -> None: ...

class SessionSolve(_message.Message):
    __slots__ = ("parameters", "lower", "upper", "row_lower", "row_upper", "blocks", "patterns", "start", "row_duals", "lower_duals", "upper_duals", "cold", "skip_progress")
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    ROW_LOWER_FIELD_NUMBER: _ClassVar[int]
    ROW_UPPER_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    ROW_DUALS_FIELD_NUMBER: _ClassVar[int]
    LOWER_DUALS_FIELD_NUMBER: _ClassVar[int]
    UPPER_DUALS_FIELD_NUMBER: _ClassVar[int]
    COLD_FIELD_NUMBER: _ClassVar[int]
    SKIP_PROGRESS_FIELD_NUMBER: _ClassVar[int]
    parameters: _containers.RepeatedCompositeFieldContainer[_problem_pb2.Parameter]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    row_lower: _containers.RepeatedScalarFieldContainer[float]
    row_upper: _containers.RepeatedScalarFieldContainer[float]
    blocks: BlockValues
    patterns: _problem_pb2.Callbacks
    start: _containers.RepeatedScalarFieldContainer[float]
    row_duals: _containers.RepeatedScalarFieldContainer[float]
    lower_duals: _containers.RepeatedScalarFieldContainer[float]
    upper_duals: _containers.RepeatedScalarFieldContainer[float]
    cold: bool
    skip_progress: bool
    def __init__(self, parameters: _Optional[_Iterable[_Union[_problem_pb2.Parameter, _Mapping]]] = ..., lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ..., row_lower: _Optional[_Iterable[float]] = ..., row_upper: _Optional[_Iterable[float]] = ..., blocks: _Optional[_Union[BlockValues, _Mapping]] = ..., patterns: _Optional[_Union[_problem_pb2.Callbacks, _Mapping]] = ..., start: _Optional[_Iterable[float]] = ..., row_duals: _Optional[_Iterable[float]] = ..., lower_duals: _Optional[_Iterable[float]] = ..., upper_duals: _Optional[_Iterable[float]] = ..., cold: bool = ..., skip_progress: bool = ...) -> None: ...

class BlockValues(_message.Message):
    __slots__ = ("hessian", "gradient", "constant", "jacobian", "quadratic_rows")
    HESSIAN_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    JACOBIAN_FIELD_NUMBER: _ClassVar[int]
    QUADRATIC_ROWS_FIELD_NUMBER: _ClassVar[int]
    hessian: _problem_pb2.SparseMatrix
    gradient: _containers.RepeatedScalarFieldContainer[float]
    constant: float
    jacobian: _problem_pb2.SparseMatrix
    quadratic_rows: _containers.RepeatedCompositeFieldContainer[_problem_pb2.QuadraticRow]
    def __init__(self, hessian: _Optional[_Union[_problem_pb2.SparseMatrix, _Mapping]] = ..., gradient: _Optional[_Iterable[float]] = ..., constant: _Optional[float] = ..., jacobian: _Optional[_Union[_problem_pb2.SparseMatrix, _Mapping]] = ..., quadratic_rows: _Optional[_Iterable[_Union[_problem_pb2.QuadraticRow, _Mapping]]] = ...) -> None: ...

class Refusal(_message.Message):
    __slots__ = ("code", "message", "field")
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    code: int
    message: str
    field: str
    def __init__(self, code: _Optional[int] = ..., message: _Optional[str] = ..., field: _Optional[str] = ...) -> None: ...
