from saddle.v1 import capabilities_pb2 as _capabilities_pb2
from saddle.v1 import events_pb2 as _events_pb2
from saddle.v1 import kkt_pb2 as _kkt_pb2
from saddle.v1 import options_pb2 as _options_pb2
from saddle.v1 import problem_pb2 as _problem_pb2
from saddle.v1 import sensitivity_pb2 as _sensitivity_pb2
from saddle.v1 import session_pb2 as _session_pb2
from saddle.v1 import solves_pb2 as _solves_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class SolveRequest(_message.Message):
    __slots__ = ("example", "blocks", "formulas", "file", "callbacks", "options", "warm_start", "sensitivity")
    EXAMPLE_FIELD_NUMBER: _ClassVar[int]
    BLOCKS_FIELD_NUMBER: _ClassVar[int]
    FORMULAS_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    CALLBACKS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    example: _problem_pb2.Example
    blocks: _problem_pb2.Blocks
    formulas: _problem_pb2.Formulas
    file: _problem_pb2.File
    callbacks: _problem_pb2.Callbacks
    options: _options_pb2.Options
    warm_start: _events_pb2.Result
    sensitivity: _sensitivity_pb2.SensitivityRequest
    def __init__(self, example: _Optional[_Union[_problem_pb2.Example, _Mapping]] = ..., blocks: _Optional[_Union[_problem_pb2.Blocks, _Mapping]] = ..., formulas: _Optional[_Union[_problem_pb2.Formulas, _Mapping]] = ..., file: _Optional[_Union[_problem_pb2.File, _Mapping]] = ..., callbacks: _Optional[_Union[_problem_pb2.Callbacks, _Mapping]] = ..., options: _Optional[_Union[_options_pb2.Options, _Mapping]] = ..., warm_start: _Optional[_Union[_events_pb2.Result, _Mapping]] = ..., sensitivity: _Optional[_Union[_sensitivity_pb2.SensitivityRequest, _Mapping]] = ...) -> None: ...

class SolveResponse(_message.Message):
    __slots__ = ("started", "iteration", "result", "waiting", "part")
    STARTED_FIELD_NUMBER: _ClassVar[int]
    ITERATION_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    started: _events_pb2.Started
    iteration: _events_pb2.Iteration
    result: _events_pb2.Result
    waiting: _events_pb2.Waiting
    part: SolveResponse
    def __init__(self, started: _Optional[_Union[_events_pb2.Started, _Mapping]] = ..., iteration: _Optional[_Union[_events_pb2.Iteration, _Mapping]] = ..., result: _Optional[_Union[_events_pb2.Result, _Mapping]] = ..., waiting: _Optional[_Union[_events_pb2.Waiting, _Mapping]] = ..., part: _Optional[_Union[SolveResponse, _Mapping]] = ...) -> None: ...

class WatchSolveResponse(_message.Message):
    __slots__ = ("position", "event", "finished", "part")
    POSITION_FIELD_NUMBER: _ClassVar[int]
    EVENT_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    position: int
    event: SolveResponse
    finished: _solves_pb2.SolveInfo
    part: WatchSolveResponse
    def __init__(self, position: _Optional[int] = ..., event: _Optional[_Union[SolveResponse, _Mapping]] = ..., finished: _Optional[_Union[_solves_pb2.SolveInfo, _Mapping]] = ..., part: _Optional[_Union[WatchSolveResponse, _Mapping]] = ...) -> None: ...

class Chunk(_message.Message):
    __slots__ = ("data", "last")
    DATA_FIELD_NUMBER: _ClassVar[int]
    LAST_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    last: bool
    def __init__(self, data: _Optional[bytes] = ..., last: bool = ...) -> None: ...

class SolveDuplexRequest(_message.Message):
    __slots__ = ("solve", "reply", "stop", "chunk", "skip_progress")
    SOLVE_FIELD_NUMBER: _ClassVar[int]
    REPLY_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    SKIP_PROGRESS_FIELD_NUMBER: _ClassVar[int]
    solve: SolveRequest
    reply: _problem_pb2.EvaluationReply
    stop: Stop
    chunk: Chunk
    skip_progress: bool
    def __init__(self, solve: _Optional[_Union[SolveRequest, _Mapping]] = ..., reply: _Optional[_Union[_problem_pb2.EvaluationReply, _Mapping]] = ..., stop: _Optional[_Union[Stop, _Mapping]] = ..., chunk: _Optional[_Union[Chunk, _Mapping]] = ..., skip_progress: bool = ...) -> None: ...

class Stop(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class SolveDuplexResponse(_message.Message):
    __slots__ = ("event", "evaluate", "part")
    EVENT_FIELD_NUMBER: _ClassVar[int]
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    event: SolveResponse
    evaluate: _problem_pb2.EvaluationRequest
    part: SolveDuplexResponse
    def __init__(self, event: _Optional[_Union[SolveResponse, _Mapping]] = ..., evaluate: _Optional[_Union[_problem_pb2.EvaluationRequest, _Mapping]] = ..., part: _Optional[_Union[SolveDuplexResponse, _Mapping]] = ...) -> None: ...

class SessionRequest(_message.Message):
    __slots__ = ("open", "solve", "sensitivity", "reply", "stop", "chunk")
    OPEN_FIELD_NUMBER: _ClassVar[int]
    SOLVE_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    REPLY_FIELD_NUMBER: _ClassVar[int]
    STOP_FIELD_NUMBER: _ClassVar[int]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    open: SessionOpen
    solve: _session_pb2.SessionSolve
    sensitivity: _sensitivity_pb2.SensitivityRequest
    reply: _problem_pb2.EvaluationReply
    stop: Stop
    chunk: Chunk
    def __init__(self, open: _Optional[_Union[SessionOpen, _Mapping]] = ..., solve: _Optional[_Union[_session_pb2.SessionSolve, _Mapping]] = ..., sensitivity: _Optional[_Union[_sensitivity_pb2.SensitivityRequest, _Mapping]] = ..., reply: _Optional[_Union[_problem_pb2.EvaluationReply, _Mapping]] = ..., stop: _Optional[_Union[Stop, _Mapping]] = ..., chunk: _Optional[_Union[Chunk, _Mapping]] = ...) -> None: ...

class SessionOpen(_message.Message):
    __slots__ = ("request", "varying")
    REQUEST_FIELD_NUMBER: _ClassVar[int]
    VARYING_FIELD_NUMBER: _ClassVar[int]
    request: SolveRequest
    varying: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, request: _Optional[_Union[SolveRequest, _Mapping]] = ..., varying: _Optional[_Iterable[str]] = ...) -> None: ...

class SessionResponse(_message.Message):
    __slots__ = ("opened", "event", "evaluate", "sensitivity", "refusal", "part")
    OPENED_FIELD_NUMBER: _ClassVar[int]
    EVENT_FIELD_NUMBER: _ClassVar[int]
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    opened: _session_pb2.SessionOpened
    event: SolveResponse
    evaluate: _problem_pb2.EvaluationRequest
    sensitivity: _sensitivity_pb2.Sensitivity
    refusal: _session_pb2.Refusal
    part: SessionResponse
    def __init__(self, opened: _Optional[_Union[_session_pb2.SessionOpened, _Mapping]] = ..., event: _Optional[_Union[SolveResponse, _Mapping]] = ..., evaluate: _Optional[_Union[_problem_pb2.EvaluationRequest, _Mapping]] = ..., sensitivity: _Optional[_Union[_sensitivity_pb2.Sensitivity, _Mapping]] = ..., refusal: _Optional[_Union[_session_pb2.Refusal, _Mapping]] = ..., part: _Optional[_Union[SessionResponse, _Mapping]] = ...) -> None: ...

class SolveKktRequest(_message.Message):
    __slots__ = ("a", "b", "d", "right_hand_sides", "options", "chunk")
    A_FIELD_NUMBER: _ClassVar[int]
    B_FIELD_NUMBER: _ClassVar[int]
    D_FIELD_NUMBER: _ClassVar[int]
    RIGHT_HAND_SIDES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CHUNK_FIELD_NUMBER: _ClassVar[int]
    a: _problem_pb2.SparseMatrix
    b: _problem_pb2.SparseMatrix
    d: _containers.RepeatedScalarFieldContainer[float]
    right_hand_sides: _containers.RepeatedCompositeFieldContainer[_kkt_pb2.KktVector]
    options: _options_pb2.Options
    chunk: Chunk
    def __init__(self, a: _Optional[_Union[_problem_pb2.SparseMatrix, _Mapping]] = ..., b: _Optional[_Union[_problem_pb2.SparseMatrix, _Mapping]] = ..., d: _Optional[_Iterable[float]] = ..., right_hand_sides: _Optional[_Iterable[_Union[_kkt_pb2.KktVector, _Mapping]]] = ..., options: _Optional[_Union[_options_pb2.Options, _Mapping]] = ..., chunk: _Optional[_Union[Chunk, _Mapping]] = ...) -> None: ...

class SolveKktResponse(_message.Message):
    __slots__ = ("progress", "solution", "result", "waiting", "part")
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    SOLUTION_FIELD_NUMBER: _ClassVar[int]
    RESULT_FIELD_NUMBER: _ClassVar[int]
    WAITING_FIELD_NUMBER: _ClassVar[int]
    PART_FIELD_NUMBER: _ClassVar[int]
    progress: _kkt_pb2.KktProgress
    solution: _kkt_pb2.KktSolution
    result: _kkt_pb2.KktResult
    waiting: _events_pb2.Waiting
    part: SolveKktResponse
    def __init__(self, progress: _Optional[_Union[_kkt_pb2.KktProgress, _Mapping]] = ..., solution: _Optional[_Union[_kkt_pb2.KktSolution, _Mapping]] = ..., result: _Optional[_Union[_kkt_pb2.KktResult, _Mapping]] = ..., waiting: _Optional[_Union[_events_pb2.Waiting, _Mapping]] = ..., part: _Optional[_Union[SolveKktResponse, _Mapping]] = ...) -> None: ...

class GetCapabilitiesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetCapabilitiesResponse(_message.Message):
    __slots__ = ("version", "inner_solvers", "examples", "options", "limits")
    VERSION_FIELD_NUMBER: _ClassVar[int]
    INNER_SOLVERS_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    LIMITS_FIELD_NUMBER: _ClassVar[int]
    version: str
    inner_solvers: _containers.RepeatedCompositeFieldContainer[_capabilities_pb2.InnerSolverInfo]
    examples: _containers.RepeatedCompositeFieldContainer[_capabilities_pb2.ExampleInfo]
    options: _containers.RepeatedCompositeFieldContainer[_capabilities_pb2.OptionInfo]
    limits: _containers.RepeatedCompositeFieldContainer[_capabilities_pb2.LimitInfo]
    def __init__(self, version: _Optional[str] = ..., inner_solvers: _Optional[_Iterable[_Union[_capabilities_pb2.InnerSolverInfo, _Mapping]]] = ..., examples: _Optional[_Iterable[_Union[_capabilities_pb2.ExampleInfo, _Mapping]]] = ..., options: _Optional[_Iterable[_Union[_capabilities_pb2.OptionInfo, _Mapping]]] = ..., limits: _Optional[_Iterable[_Union[_capabilities_pb2.LimitInfo, _Mapping]]] = ...) -> None: ...
