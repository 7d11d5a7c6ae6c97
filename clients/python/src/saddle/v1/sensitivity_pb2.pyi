from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ObstacleKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OBSTACLE_KIND_UNSPECIFIED: _ClassVar[ObstacleKind]
    OBSTACLE_KIND_WEAKLY_ACTIVE: _ClassVar[ObstacleKind]
    OBSTACLE_KIND_DEPENDENT_ROWS: _ClassVar[ObstacleKind]
    OBSTACLE_KIND_SINGULAR_HESSIAN: _ClassVar[ObstacleKind]
    OBSTACLE_KIND_NOT_SMOOTH: _ClassVar[ObstacleKind]
    OBSTACLE_KIND_NO_HESSIAN: _ClassVar[ObstacleKind]
    OBSTACLE_KIND_UNSETTLED: _ClassVar[ObstacleKind]
OBSTACLE_KIND_UNSPECIFIED: ObstacleKind
OBSTACLE_KIND_WEAKLY_ACTIVE: ObstacleKind
OBSTACLE_KIND_DEPENDENT_ROWS: ObstacleKind
OBSTACLE_KIND_SINGULAR_HESSIAN: ObstacleKind
OBSTACLE_KIND_NOT_SMOOTH: ObstacleKind
OBSTACLE_KIND_NO_HESSIAN: ObstacleKind
OBSTACLE_KIND_UNSETTLED: ObstacleKind

class SensitivityRequest(_message.Message):
    __slots__ = ("inputs", "weights")
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    inputs: _containers.RepeatedScalarFieldContainer[str]
    weights: Weights
    def __init__(self, inputs: _Optional[_Iterable[str]] = ..., weights: _Optional[_Union[Weights, _Mapping]] = ...) -> None: ...

class Weights(_message.Message):
    __slots__ = ("objective", "x", "row_duals", "lower_duals", "upper_duals")
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    ROW_DUALS_FIELD_NUMBER: _ClassVar[int]
    LOWER_DUALS_FIELD_NUMBER: _ClassVar[int]
    UPPER_DUALS_FIELD_NUMBER: _ClassVar[int]
    objective: float
    x: _containers.RepeatedScalarFieldContainer[float]
    row_duals: _containers.RepeatedScalarFieldContainer[float]
    lower_duals: _containers.RepeatedScalarFieldContainer[float]
    upper_duals: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, objective: _Optional[float] = ..., x: _Optional[_Iterable[float]] = ..., row_duals: _Optional[_Iterable[float]] = ..., lower_duals: _Optional[_Iterable[float]] = ..., upper_duals: _Optional[_Iterable[float]] = ...) -> None: ...

class Sensitivity(_message.Message):
    __slots__ = ("inputs", "objective", "x", "row_duals", "lower_duals", "upper_duals", "gradient", "obstacles", "elapsed_seconds")
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    ROW_DUALS_FIELD_NUMBER: _ClassVar[int]
    LOWER_DUALS_FIELD_NUMBER: _ClassVar[int]
    UPPER_DUALS_FIELD_NUMBER: _ClassVar[int]
    GRADIENT_FIELD_NUMBER: _ClassVar[int]
    OBSTACLES_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    inputs: _containers.RepeatedScalarFieldContainer[str]
    objective: _containers.RepeatedScalarFieldContainer[float]
    x: _containers.RepeatedScalarFieldContainer[float]
    row_duals: _containers.RepeatedScalarFieldContainer[float]
    lower_duals: _containers.RepeatedScalarFieldContainer[float]
    upper_duals: _containers.RepeatedScalarFieldContainer[float]
    gradient: _containers.RepeatedScalarFieldContainer[float]
    obstacles: _containers.RepeatedCompositeFieldContainer[Obstacle]
    elapsed_seconds: float
    def __init__(self, inputs: _Optional[_Iterable[str]] = ..., objective: _Optional[_Iterable[float]] = ..., x: _Optional[_Iterable[float]] = ..., row_duals: _Optional[_Iterable[float]] = ..., lower_duals: _Optional[_Iterable[float]] = ..., upper_duals: _Optional[_Iterable[float]] = ..., gradient: _Optional[_Iterable[float]] = ..., obstacles: _Optional[_Iterable[_Union[Obstacle, _Mapping]]] = ..., elapsed_seconds: _Optional[float] = ...) -> None: ...

class Obstacle(_message.Message):
    __slots__ = ("kind", "message", "variables", "rows")
    KIND_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    kind: ObstacleKind
    message: str
    variables: _containers.RepeatedScalarFieldContainer[int]
    rows: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, kind: _Optional[_Union[ObstacleKind, str]] = ..., message: _Optional[str] = ..., variables: _Optional[_Iterable[int]] = ..., rows: _Optional[_Iterable[int]] = ...) -> None: ...
