from saddle.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class KktVector(_message.Message):
    __slots__ = ("primal", "dual")
    PRIMAL_FIELD_NUMBER: _ClassVar[int]
    DUAL_FIELD_NUMBER: _ClassVar[int]
    primal: _containers.RepeatedScalarFieldContainer[float]
    dual: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, primal: _Optional[_Iterable[float]] = ..., dual: _Optional[_Iterable[float]] = ...) -> None: ...

class KktProgress(_message.Message):
    __slots__ = ("right_hand_side", "iteration", "residual_norm")
    RIGHT_HAND_SIDE_FIELD_NUMBER: _ClassVar[int]
    ITERATION_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    right_hand_side: int
    iteration: int
    residual_norm: float
    def __init__(self, right_hand_side: _Optional[int] = ..., iteration: _Optional[int] = ..., residual_norm: _Optional[float] = ...) -> None: ...

class KktSolution(_message.Message):
    __slots__ = ("right_hand_side", "step", "residual_norm", "iterations")
    RIGHT_HAND_SIDE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    right_hand_side: int
    step: KktVector
    residual_norm: float
    iterations: int
    def __init__(self, right_hand_side: _Optional[int] = ..., step: _Optional[_Union[KktVector, _Mapping]] = ..., residual_norm: _Optional[float] = ..., iterations: _Optional[int] = ...) -> None: ...

class KktResult(_message.Message):
    __slots__ = ("converged", "inner_solver", "inertia")
    CONVERGED_FIELD_NUMBER: _ClassVar[int]
    INNER_SOLVER_FIELD_NUMBER: _ClassVar[int]
    INERTIA_FIELD_NUMBER: _ClassVar[int]
    converged: bool
    inner_solver: _options_pb2.InnerSolver
    inertia: Inertia
    def __init__(self, converged: bool = ..., inner_solver: _Optional[_Union[_options_pb2.InnerSolver, str]] = ..., inertia: _Optional[_Union[Inertia, _Mapping]] = ...) -> None: ...

class Inertia(_message.Message):
    __slots__ = ("positive", "negative", "zero")
    POSITIVE_FIELD_NUMBER: _ClassVar[int]
    NEGATIVE_FIELD_NUMBER: _ClassVar[int]
    ZERO_FIELD_NUMBER: _ClassVar[int]
    positive: int
    negative: int
    zero: int
    def __init__(self, positive: _Optional[int] = ..., negative: _Optional[int] = ..., zero: _Optional[int] = ...) -> None: ...
