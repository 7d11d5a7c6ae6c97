from saddle.v1 import options_pb2 as _options_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class InnerSolverInfo(_message.Message):
    __slots__ = ("inner_solver", "name", "algorithms")
    INNER_SOLVER_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ALGORITHMS_FIELD_NUMBER: _ClassVar[int]
    inner_solver: _options_pb2.InnerSolver
    name: str
    algorithms: _containers.RepeatedScalarFieldContainer[_options_pb2.Algorithm]
    def __init__(self, inner_solver: _Optional[_Union[_options_pb2.InnerSolver, str]] = ..., name: _Optional[str] = ..., algorithms: _Optional[_Iterable[_Union[_options_pb2.Algorithm, str]]] = ...) -> None: ...

class ExampleInfo(_message.Message):
    __slots__ = ("name", "description")
    NAME_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    name: str
    description: str
    def __init__(self, name: _Optional[str] = ..., description: _Optional[str] = ...) -> None: ...

class OptionInfo(_message.Message):
    __slots__ = ("key", "field", "algorithm", "default_value", "valid_values", "description")
    KEY_FIELD_NUMBER: _ClassVar[int]
    FIELD_FIELD_NUMBER: _ClassVar[int]
    ALGORITHM_FIELD_NUMBER: _ClassVar[int]
    DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
    VALID_VALUES_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    key: str
    field: str
    algorithm: _options_pb2.Algorithm
    default_value: str
    valid_values: str
    description: str
    def __init__(self, key: _Optional[str] = ..., field: _Optional[str] = ..., algorithm: _Optional[_Union[_options_pb2.Algorithm, str]] = ..., default_value: _Optional[str] = ..., valid_values: _Optional[str] = ..., description: _Optional[str] = ...) -> None: ...

class LimitInfo(_message.Message):
    __slots__ = ("flag", "value", "unit", "description")
    FLAG_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    UNIT_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    flag: str
    value: float
    unit: str
    description: str
    def __init__(self, flag: _Optional[str] = ..., value: _Optional[float] = ..., unit: _Optional[str] = ..., description: _Optional[str] = ...) -> None: ...
