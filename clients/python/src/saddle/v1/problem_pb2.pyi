from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class FileFormat(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FILE_FORMAT_UNSPECIFIED: _ClassVar[FileFormat]
    FILE_FORMAT_NL: _ClassVar[FileFormat]
    FILE_FORMAT_MPS: _ClassVar[FileFormat]

class Order(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ORDER_UNSPECIFIED: _ClassVar[Order]
    ORDER_VALUES: _ClassVar[Order]
    ORDER_GRADIENTS: _ClassVar[Order]
    ORDER_HESSIANS: _ClassVar[Order]
FILE_FORMAT_UNSPECIFIED: FileFormat
FILE_FORMAT_NL: FileFormat
FILE_FORMAT_MPS: FileFormat
ORDER_UNSPECIFIED: Order
ORDER_VALUES: Order
ORDER_GRADIENTS: Order
ORDER_HESSIANS: Order

class SparseMatrix(_message.Message):
    __slots__ = ("row_indices", "column_indices", "column_starts", "values")
    ROW_INDICES_FIELD_NUMBER: _ClassVar[int]
    COLUMN_INDICES_FIELD_NUMBER: _ClassVar[int]
    COLUMN_STARTS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    row_indices: _containers.RepeatedScalarFieldContainer[int]
    column_indices: _containers.RepeatedScalarFieldContainer[int]
    column_starts: _containers.RepeatedScalarFieldContainer[int]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, row_indices: _Optional[_Iterable[int]] = ..., column_indices: _Optional[_Iterable[int]] = ..., column_starts: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class Variables(_message.Message):
    __slots__ = ("count", "start", "lower", "upper", "names")
    COUNT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    count: int
    start: _containers.RepeatedScalarFieldContainer[float]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, count: _Optional[int] = ..., start: _Optional[_Iterable[float]] = ..., lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ..., names: _Optional[_Iterable[str]] = ...) -> None: ...

class Rows(_message.Message):
    __slots__ = ("lower", "upper", "names")
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    NAMES_FIELD_NUMBER: _ClassVar[int]
    lower: _containers.RepeatedScalarFieldContainer[float]
    upper: _containers.RepeatedScalarFieldContainer[float]
    names: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, lower: _Optional[_Iterable[float]] = ..., upper: _Optional[_Iterable[float]] = ..., names: _Optional[_Iterable[str]] = ...) -> None: ...

class Scales(_message.Message):
    __slots__ = ("objective", "variables", "rows")
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    objective: float
    variables: _containers.RepeatedScalarFieldContainer[float]
    rows: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, objective: _Optional[float] = ..., variables: _Optional[_Iterable[float]] = ..., rows: _Optional[_Iterable[float]] = ...) -> None: ...

class Example(_message.Message):
    __slots__ = ("name", "grid", "direct_start")
    NAME_FIELD_NUMBER: _ClassVar[int]
    GRID_FIELD_NUMBER: _ClassVar[int]
    DIRECT_START_FIELD_NUMBER: _ClassVar[int]
    name: str
    grid: int
    direct_start: bool
    def __init__(self, name: _Optional[str] = ..., grid: _Optional[int] = ..., direct_start: bool = ...) -> None: ...

class Blocks(_message.Message):
    __slots__ = ("variables", "rows", "maximize", "hessian", "gradient", "constant", "jacobian", "quadratic_rows", "scales")
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    MAXIMIZE_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    CONSTANT_FIELD_NUMBER: _ClassVar[int]
    JACOBIAN_FIELD_NUMBER: _ClassVar[int]
    QUADRATIC_ROWS_FIELD_NUMBER: _ClassVar[int]
    SCALES_FIELD_NUMBER: _ClassVar[int]
    variables: Variables
    rows: Rows
    maximize: bool
    hessian: SparseMatrix
    gradient: _containers.RepeatedScalarFieldContainer[float]
    constant: float
    jacobian: SparseMatrix
    quadratic_rows: _containers.RepeatedCompositeFieldContainer[QuadraticRow]
    scales: Scales
    def __init__(self, variables: _Optional[_Union[Variables, _Mapping]] = ..., rows: _Optional[_Union[Rows, _Mapping]] = ..., maximize: bool = ..., hessian: _Optional[_Union[SparseMatrix, _Mapping]] = ..., gradient: _Optional[_Iterable[float]] = ..., constant: _Optional[float] = ..., jacobian: _Optional[_Union[SparseMatrix, _Mapping]] = ..., quadratic_rows: _Optional[_Iterable[_Union[QuadraticRow, _Mapping]]] = ..., scales: _Optional[_Union[Scales, _Mapping]] = ...) -> None: ...

class QuadraticRow(_message.Message):
    __slots__ = ("row", "hessian")
    ROW_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_FIELD_NUMBER: _ClassVar[int]
    row: int
    hessian: SparseMatrix
    def __init__(self, row: _Optional[int] = ..., hessian: _Optional[_Union[SparseMatrix, _Mapping]] = ...) -> None: ...

class Formulas(_message.Message):
    __slots__ = ("variables", "minimize", "maximize", "constraints", "equations", "row_names", "scales", "parameters")
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    MINIMIZE_FIELD_NUMBER: _ClassVar[int]
    MAXIMIZE_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    EQUATIONS_FIELD_NUMBER: _ClassVar[int]
    ROW_NAMES_FIELD_NUMBER: _ClassVar[int]
    SCALES_FIELD_NUMBER: _ClassVar[int]
    PARAMETERS_FIELD_NUMBER: _ClassVar[int]
    variables: _containers.RepeatedCompositeFieldContainer[Variable]
    minimize: str
    maximize: str
    constraints: _containers.RepeatedScalarFieldContainer[str]
    equations: _containers.RepeatedScalarFieldContainer[str]
    row_names: _containers.RepeatedScalarFieldContainer[str]
    scales: Scales
    parameters: _containers.RepeatedCompositeFieldContainer[Parameter]
    def __init__(self, variables: _Optional[_Iterable[_Union[Variable, _Mapping]]] = ..., minimize: _Optional[str] = ..., maximize: _Optional[str] = ..., constraints: _Optional[_Iterable[str]] = ..., equations: _Optional[_Iterable[str]] = ..., row_names: _Optional[_Iterable[str]] = ..., scales: _Optional[_Union[Scales, _Mapping]] = ..., parameters: _Optional[_Iterable[_Union[Parameter, _Mapping]]] = ...) -> None: ...

class Variable(_message.Message):
    __slots__ = ("name", "start", "lower", "upper", "size", "starts", "lowers", "uppers")
    NAME_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    LOWER_FIELD_NUMBER: _ClassVar[int]
    UPPER_FIELD_NUMBER: _ClassVar[int]
    SIZE_FIELD_NUMBER: _ClassVar[int]
    STARTS_FIELD_NUMBER: _ClassVar[int]
    LOWERS_FIELD_NUMBER: _ClassVar[int]
    UPPERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    start: float
    lower: float
    upper: float
    size: int
    starts: _containers.RepeatedScalarFieldContainer[float]
    lowers: _containers.RepeatedScalarFieldContainer[float]
    uppers: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., start: _Optional[float] = ..., lower: _Optional[float] = ..., upper: _Optional[float] = ..., size: _Optional[int] = ..., starts: _Optional[_Iterable[float]] = ..., lowers: _Optional[_Iterable[float]] = ..., uppers: _Optional[_Iterable[float]] = ...) -> None: ...

class Parameter(_message.Message):
    __slots__ = ("name", "value", "values")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    value: float
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., value: _Optional[float] = ..., values: _Optional[_Iterable[float]] = ...) -> None: ...

class File(_message.Message):
    __slots__ = ("content", "format", "name", "col_file", "row_file", "objective")
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    FORMAT_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    COL_FILE_FIELD_NUMBER: _ClassVar[int]
    ROW_FILE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    content: bytes
    format: FileFormat
    name: str
    col_file: bytes
    row_file: bytes
    objective: int
    def __init__(self, content: _Optional[bytes] = ..., format: _Optional[_Union[FileFormat, str]] = ..., name: _Optional[str] = ..., col_file: _Optional[bytes] = ..., row_file: _Optional[bytes] = ..., objective: _Optional[int] = ...) -> None: ...

class Callbacks(_message.Message):
    __slots__ = ("variables", "rows", "maximize", "supplies", "jacobian", "hessian", "linear", "equations", "scales")
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    MAXIMIZE_FIELD_NUMBER: _ClassVar[int]
    SUPPLIES_FIELD_NUMBER: _ClassVar[int]
    JACOBIAN_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_FIELD_NUMBER: _ClassVar[int]
    LINEAR_FIELD_NUMBER: _ClassVar[int]
    EQUATIONS_FIELD_NUMBER: _ClassVar[int]
    SCALES_FIELD_NUMBER: _ClassVar[int]
    variables: Variables
    rows: Rows
    maximize: bool
    supplies: Order
    jacobian: SparseMatrix
    hessian: SparseMatrix
    linear: bool
    equations: bool
    scales: Scales
    def __init__(self, variables: _Optional[_Union[Variables, _Mapping]] = ..., rows: _Optional[_Union[Rows, _Mapping]] = ..., maximize: bool = ..., supplies: _Optional[_Union[Order, str]] = ..., jacobian: _Optional[_Union[SparseMatrix, _Mapping]] = ..., hessian: _Optional[_Union[SparseMatrix, _Mapping]] = ..., linear: bool = ..., equations: bool = ..., scales: _Optional[_Union[Scales, _Mapping]] = ...) -> None: ...

class EvaluationRequest(_message.Message):
    __slots__ = ("order", "x", "objective_weight", "row_weights", "next_x")
    ORDER_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_WEIGHT_FIELD_NUMBER: _ClassVar[int]
    ROW_WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_X_FIELD_NUMBER: _ClassVar[int]
    order: Order
    x: _containers.RepeatedScalarFieldContainer[float]
    objective_weight: float
    row_weights: _containers.RepeatedScalarFieldContainer[float]
    next_x: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, order: _Optional[_Union[Order, str]] = ..., x: _Optional[_Iterable[float]] = ..., objective_weight: _Optional[float] = ..., row_weights: _Optional[_Iterable[float]] = ..., next_x: _Optional[_Iterable[float]] = ...) -> None: ...

class EvaluationReply(_message.Message):
    __slots__ = ("objective", "row_values", "gradient", "jacobian", "hessian", "next_objectives", "next_row_values", "undefined", "error")
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    ROW_VALUES_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    JACOBIAN_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_FIELD_NUMBER: _ClassVar[int]
    NEXT_OBJECTIVES_FIELD_NUMBER: _ClassVar[int]
    NEXT_ROW_VALUES_FIELD_NUMBER: _ClassVar[int]
    UNDEFINED_FIELD_NUMBER: _ClassVar[int]
    ERROR_FIELD_NUMBER: _ClassVar[int]
    objective: float
    row_values: _containers.RepeatedScalarFieldContainer[float]
    gradient: _containers.RepeatedScalarFieldContainer[float]
    jacobian: _containers.RepeatedScalarFieldContainer[float]
    hessian: _containers.RepeatedScalarFieldContainer[float]
    next_objectives: _containers.RepeatedScalarFieldContainer[float]
    next_row_values: _containers.RepeatedScalarFieldContainer[float]
    undefined: Undefined
    error: str
    def __init__(self, objective: _Optional[float] = ..., row_values: _Optional[_Iterable[float]] = ..., gradient: _Optional[_Iterable[float]] = ..., jacobian: _Optional[_Iterable[float]] = ..., hessian: _Optional[_Iterable[float]] = ..., next_objectives: _Optional[_Iterable[float]] = ..., next_row_values: _Optional[_Iterable[float]] = ..., undefined: _Optional[_Union[Undefined, _Mapping]] = ..., error: _Optional[str] = ...) -> None: ...

class Undefined(_message.Message):
    __slots__ = ("row", "operation")
    ROW_FIELD_NUMBER: _ClassVar[int]
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    row: int
    operation: str
    def __init__(self, row: _Optional[int] = ..., operation: _Optional[str] = ...) -> None: ...
