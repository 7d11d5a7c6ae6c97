import datetime

from google.protobuf import timestamp_pb2 as _timestamp_pb2
from saddle.v1 import events_pb2 as _events_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SolveState(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SOLVE_STATE_UNSPECIFIED: _ClassVar[SolveState]
    SOLVE_STATE_WAITING: _ClassVar[SolveState]
    SOLVE_STATE_RUNNING: _ClassVar[SolveState]
    SOLVE_STATE_COMPLETED: _ClassVar[SolveState]
    SOLVE_STATE_FAILED: _ClassVar[SolveState]
    SOLVE_STATE_CANCELLED: _ClassVar[SolveState]
SOLVE_STATE_UNSPECIFIED: SolveState
SOLVE_STATE_WAITING: SolveState
SOLVE_STATE_RUNNING: SolveState
SOLVE_STATE_COMPLETED: SolveState
SOLVE_STATE_FAILED: SolveState
SOLVE_STATE_CANCELLED: SolveState

class SolveInfo(_message.Message):
    __slots__ = ("id", "name", "caller", "state", "stop_requested", "submit_time", "start_time", "finish_time", "variables", "iterations", "objective", "residual_norm", "status", "message", "error_code", "point_dropped")
    ID_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    CALLER_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    STOP_REQUESTED_FIELD_NUMBER: _ClassVar[int]
    SUBMIT_TIME_FIELD_NUMBER: _ClassVar[int]
    START_TIME_FIELD_NUMBER: _ClassVar[int]
    FINISH_TIME_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    ERROR_CODE_FIELD_NUMBER: _ClassVar[int]
    POINT_DROPPED_FIELD_NUMBER: _ClassVar[int]
    id: str
    name: str
    caller: str
    state: SolveState
    stop_requested: bool
    submit_time: _timestamp_pb2.Timestamp
    start_time: _timestamp_pb2.Timestamp
    finish_time: _timestamp_pb2.Timestamp
    variables: int
    iterations: int
    objective: float
    residual_norm: float
    status: _events_pb2.Status
    message: str
    error_code: int
    point_dropped: bool
    def __init__(self, id: _Optional[str] = ..., name: _Optional[str] = ..., caller: _Optional[str] = ..., state: _Optional[_Union[SolveState, str]] = ..., stop_requested: bool = ..., submit_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., start_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., finish_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., variables: _Optional[int] = ..., iterations: _Optional[int] = ..., objective: _Optional[float] = ..., residual_norm: _Optional[float] = ..., status: _Optional[_Union[_events_pb2.Status, str]] = ..., message: _Optional[str] = ..., error_code: _Optional[int] = ..., point_dropped: bool = ...) -> None: ...

class ListSolvesRequest(_message.Message):
    __slots__ = ("page_size", "page_token", "states")
    PAGE_SIZE_FIELD_NUMBER: _ClassVar[int]
    PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    STATES_FIELD_NUMBER: _ClassVar[int]
    page_size: int
    page_token: str
    states: _containers.RepeatedScalarFieldContainer[SolveState]
    def __init__(self, page_size: _Optional[int] = ..., page_token: _Optional[str] = ..., states: _Optional[_Iterable[_Union[SolveState, str]]] = ...) -> None: ...

class ListSolvesResponse(_message.Message):
    __slots__ = ("solves", "next_page_token")
    SOLVES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    solves: _containers.RepeatedCompositeFieldContainer[SolveInfo]
    next_page_token: str
    def __init__(self, solves: _Optional[_Iterable[_Union[SolveInfo, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class WatchSolveRequest(_message.Message):
    __slots__ = ("id", "from_position", "skip_progress")
    ID_FIELD_NUMBER: _ClassVar[int]
    FROM_POSITION_FIELD_NUMBER: _ClassVar[int]
    SKIP_PROGRESS_FIELD_NUMBER: _ClassVar[int]
    id: str
    from_position: int
    skip_progress: bool
    def __init__(self, id: _Optional[str] = ..., from_position: _Optional[int] = ..., skip_progress: bool = ...) -> None: ...

class StopSolveRequest(_message.Message):
    __slots__ = ("id",)
    ID_FIELD_NUMBER: _ClassVar[int]
    id: str
    def __init__(self, id: _Optional[str] = ...) -> None: ...

class StopSolveResponse(_message.Message):
    __slots__ = ("solve",)
    SOLVE_FIELD_NUMBER: _ClassVar[int]
    solve: SolveInfo
    def __init__(self, solve: _Optional[_Union[SolveInfo, _Mapping]] = ...) -> None: ...
