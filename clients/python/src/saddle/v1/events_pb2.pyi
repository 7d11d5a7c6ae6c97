from saddle.v1 import options_pb2 as _options_pb2
from saddle.v1 import sensitivity_pb2 as _sensitivity_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Rule(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RULE_UNSPECIFIED: _ClassVar[Rule]
    RULE_NONMONOTONE: _ClassVar[Rule]
    RULE_REGULARIZED: _ClassVar[Rule]
    RULE_FILTER: _ClassVar[Rule]
    RULE_SECOND_ORDER: _ClassVar[Rule]
    RULE_RESTORATION: _ClassVar[Rule]
    RULE_CURVATURE: _ClassVar[Rule]
    RULE_RESTART: _ClassVar[Rule]
    RULE_BALANCED: _ClassVar[Rule]

class Status(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    STATUS_UNSPECIFIED: _ClassVar[Status]
    STATUS_OPTIMAL: _ClassVar[Status]
    STATUS_INFEASIBLE: _ClassVar[Status]
    STATUS_UNBOUNDED: _ClassVar[Status]
    STATUS_LOCAL_MINIMUM: _ClassVar[Status]
    STATUS_UNDEFINED: _ClassVar[Status]
    STATUS_STALLED: _ClassVar[Status]
    STATUS_ITERATION_LIMIT: _ClassVar[Status]
    STATUS_TIME_LIMIT: _ClassVar[Status]
    STATUS_CANCELLED: _ClassVar[Status]
RULE_UNSPECIFIED: Rule
RULE_NONMONOTONE: Rule
RULE_REGULARIZED: Rule
RULE_FILTER: Rule
RULE_SECOND_ORDER: Rule
RULE_RESTORATION: Rule
RULE_CURVATURE: Rule
RULE_RESTART: Rule
RULE_BALANCED: Rule
STATUS_UNSPECIFIED: Status
STATUS_OPTIMAL: Status
STATUS_INFEASIBLE: Status
STATUS_UNBOUNDED: Status
STATUS_LOCAL_MINIMUM: Status
STATUS_UNDEFINED: Status
STATUS_STALLED: Status
STATUS_ITERATION_LIMIT: Status
STATUS_TIME_LIMIT: Status
STATUS_CANCELLED: Status

class Waiting(_message.Message):
    __slots__ = ("reason",)
    REASON_FIELD_NUMBER: _ClassVar[int]
    reason: str
    def __init__(self, reason: _Optional[str] = ...) -> None: ...

class Started(_message.Message):
    __slots__ = ("name", "variables", "equalities", "inequalities", "jacobian_entries", "hessian_entries", "algorithm", "inner_solver", "threads", "residual_norm", "objective", "primal_norm", "dual_norm", "complementarity_norm", "warnings", "options", "x", "row_duals", "lower_duals", "upper_duals")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VARIABLES_FIELD_NUMBER: _ClassVar[int]
    EQUALITIES_FIELD_NUMBER: _ClassVar[int]
    INEQUALITIES_FIELD_NUMBER: _ClassVar[int]
    JACOBIAN_ENTRIES_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_ENTRIES_FIELD_NUMBER: _ClassVar[int]
    ALGORITHM_FIELD_NUMBER: _ClassVar[int]
    INNER_SOLVER_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    PRIMAL_NORM_FIELD_NUMBER: _ClassVar[int]
    DUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    COMPLEMENTARITY_NORM_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    ROW_DUALS_FIELD_NUMBER: _ClassVar[int]
    LOWER_DUALS_FIELD_NUMBER: _ClassVar[int]
    UPPER_DUALS_FIELD_NUMBER: _ClassVar[int]
    name: str
    variables: int
    equalities: int
    inequalities: int
    jacobian_entries: int
    hessian_entries: int
    algorithm: _options_pb2.Algorithm
    inner_solver: _options_pb2.InnerSolver
    threads: int
    residual_norm: float
    objective: float
    primal_norm: float
    dual_norm: float
    complementarity_norm: float
    warnings: _containers.RepeatedScalarFieldContainer[str]
    options: _options_pb2.Options
    x: _containers.RepeatedScalarFieldContainer[float]
    row_duals: _containers.RepeatedScalarFieldContainer[float]
    lower_duals: _containers.RepeatedScalarFieldContainer[float]
    upper_duals: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, name: _Optional[str] = ..., variables: _Optional[int] = ..., equalities: _Optional[int] = ..., inequalities: _Optional[int] = ..., jacobian_entries: _Optional[int] = ..., hessian_entries: _Optional[int] = ..., algorithm: _Optional[_Union[_options_pb2.Algorithm, str]] = ..., inner_solver: _Optional[_Union[_options_pb2.InnerSolver, str]] = ..., threads: _Optional[int] = ..., residual_norm: _Optional[float] = ..., objective: _Optional[float] = ..., primal_norm: _Optional[float] = ..., dual_norm: _Optional[float] = ..., complementarity_norm: _Optional[float] = ..., warnings: _Optional[_Iterable[str]] = ..., options: _Optional[_Union[_options_pb2.Options, _Mapping]] = ..., x: _Optional[_Iterable[float]] = ..., row_duals: _Optional[_Iterable[float]] = ..., lower_duals: _Optional[_Iterable[float]] = ..., upper_duals: _Optional[_Iterable[float]] = ...) -> None: ...

class Iteration(_message.Message):
    __slots__ = ("k", "alpha", "forcing", "eta", "reference_index", "reference_norm", "residual_norm", "next_residual_norm", "inner_residual_norm", "inner_iterations", "backtracks", "step_norm", "regularization", "rule", "elapsed_seconds", "delta", "sigma", "mu", "dual_alpha", "objective", "primal_norm", "dual_norm", "complementarity_norm", "x", "row_duals", "lower_duals", "upper_duals")
    K_FIELD_NUMBER: _ClassVar[int]
    ALPHA_FIELD_NUMBER: _ClassVar[int]
    FORCING_FIELD_NUMBER: _ClassVar[int]
    ETA_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_INDEX_FIELD_NUMBER: _ClassVar[int]
    REFERENCE_NORM_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    NEXT_RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    INNER_RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    INNER_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    BACKTRACKS_FIELD_NUMBER: _ClassVar[int]
    STEP_NORM_FIELD_NUMBER: _ClassVar[int]
    REGULARIZATION_FIELD_NUMBER: _ClassVar[int]
    RULE_FIELD_NUMBER: _ClassVar[int]
    ELAPSED_SECONDS_FIELD_NUMBER: _ClassVar[int]
    DELTA_FIELD_NUMBER: _ClassVar[int]
    SIGMA_FIELD_NUMBER: _ClassVar[int]
    MU_FIELD_NUMBER: _ClassVar[int]
    DUAL_ALPHA_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    PRIMAL_NORM_FIELD_NUMBER: _ClassVar[int]
    DUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    COMPLEMENTARITY_NORM_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    ROW_DUALS_FIELD_NUMBER: _ClassVar[int]
    LOWER_DUALS_FIELD_NUMBER: _ClassVar[int]
    UPPER_DUALS_FIELD_NUMBER: _ClassVar[int]
    k: int
    alpha: float
    forcing: float
    eta: float
    reference_index: int
    reference_norm: float
    residual_norm: float
    next_residual_norm: float
    inner_residual_norm: float
    inner_iterations: int
    backtracks: int
    step_norm: float
    regularization: float
    rule: Rule
    elapsed_seconds: float
    delta: float
    sigma: float
    mu: float
    dual_alpha: float
    objective: float
    primal_norm: float
    dual_norm: float
    complementarity_norm: float
    x: _containers.RepeatedScalarFieldContainer[float]
    row_duals: _containers.RepeatedScalarFieldContainer[float]
    lower_duals: _containers.RepeatedScalarFieldContainer[float]
    upper_duals: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, k: _Optional[int] = ..., alpha: _Optional[float] = ..., forcing: _Optional[float] = ..., eta: _Optional[float] = ..., reference_index: _Optional[int] = ..., reference_norm: _Optional[float] = ..., residual_norm: _Optional[float] = ..., next_residual_norm: _Optional[float] = ..., inner_residual_norm: _Optional[float] = ..., inner_iterations: _Optional[int] = ..., backtracks: _Optional[int] = ..., step_norm: _Optional[float] = ..., regularization: _Optional[float] = ..., rule: _Optional[_Union[Rule, str]] = ..., elapsed_seconds: _Optional[float] = ..., delta: _Optional[float] = ..., sigma: _Optional[float] = ..., mu: _Optional[float] = ..., dual_alpha: _Optional[float] = ..., objective: _Optional[float] = ..., primal_norm: _Optional[float] = ..., dual_norm: _Optional[float] = ..., complementarity_norm: _Optional[float] = ..., x: _Optional[_Iterable[float]] = ..., row_duals: _Optional[_Iterable[float]] = ..., lower_duals: _Optional[_Iterable[float]] = ..., upper_duals: _Optional[_Iterable[float]] = ...) -> None: ...

class Result(_message.Message):
    __slots__ = ("status", "message", "objective", "x", "row_values", "row_duals", "lower_duals", "upper_duals", "variable_names", "row_names", "violations", "residual_norm", "primal_norm", "dual_norm", "complementarity_norm", "iterations", "inner_iterations", "backtracks", "evaluations", "factorizations", "timings", "acceptable", "unverified", "estimated_gradient", "sensitivity")
    STATUS_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    OBJECTIVE_FIELD_NUMBER: _ClassVar[int]
    X_FIELD_NUMBER: _ClassVar[int]
    ROW_VALUES_FIELD_NUMBER: _ClassVar[int]
    ROW_DUALS_FIELD_NUMBER: _ClassVar[int]
    LOWER_DUALS_FIELD_NUMBER: _ClassVar[int]
    UPPER_DUALS_FIELD_NUMBER: _ClassVar[int]
    VARIABLE_NAMES_FIELD_NUMBER: _ClassVar[int]
    ROW_NAMES_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    RESIDUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    PRIMAL_NORM_FIELD_NUMBER: _ClassVar[int]
    DUAL_NORM_FIELD_NUMBER: _ClassVar[int]
    COMPLEMENTARITY_NORM_FIELD_NUMBER: _ClassVar[int]
    ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    INNER_ITERATIONS_FIELD_NUMBER: _ClassVar[int]
    BACKTRACKS_FIELD_NUMBER: _ClassVar[int]
    EVALUATIONS_FIELD_NUMBER: _ClassVar[int]
    FACTORIZATIONS_FIELD_NUMBER: _ClassVar[int]
    TIMINGS_FIELD_NUMBER: _ClassVar[int]
    ACCEPTABLE_FIELD_NUMBER: _ClassVar[int]
    UNVERIFIED_FIELD_NUMBER: _ClassVar[int]
    ESTIMATED_GRADIENT_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    status: Status
    message: str
    objective: float
    x: _containers.RepeatedScalarFieldContainer[float]
    row_values: _containers.RepeatedScalarFieldContainer[float]
    row_duals: _containers.RepeatedScalarFieldContainer[float]
    lower_duals: _containers.RepeatedScalarFieldContainer[float]
    upper_duals: _containers.RepeatedScalarFieldContainer[float]
    variable_names: _containers.RepeatedScalarFieldContainer[str]
    row_names: _containers.RepeatedScalarFieldContainer[str]
    violations: _containers.RepeatedCompositeFieldContainer[Violation]
    residual_norm: float
    primal_norm: float
    dual_norm: float
    complementarity_norm: float
    iterations: int
    inner_iterations: int
    backtracks: int
    evaluations: int
    factorizations: int
    timings: Timings
    acceptable: bool
    unverified: str
    estimated_gradient: _containers.RepeatedScalarFieldContainer[float]
    sensitivity: _sensitivity_pb2.Sensitivity
    def __init__(self, status: _Optional[_Union[Status, str]] = ..., message: _Optional[str] = ..., objective: _Optional[float] = ..., x: _Optional[_Iterable[float]] = ..., row_values: _Optional[_Iterable[float]] = ..., row_duals: _Optional[_Iterable[float]] = ..., lower_duals: _Optional[_Iterable[float]] = ..., upper_duals: _Optional[_Iterable[float]] = ..., variable_names: _Optional[_Iterable[str]] = ..., row_names: _Optional[_Iterable[str]] = ..., violations: _Optional[_Iterable[_Union[Violation, _Mapping]]] = ..., residual_norm: _Optional[float] = ..., primal_norm: _Optional[float] = ..., dual_norm: _Optional[float] = ..., complementarity_norm: _Optional[float] = ..., iterations: _Optional[int] = ..., inner_iterations: _Optional[int] = ..., backtracks: _Optional[int] = ..., evaluations: _Optional[int] = ..., factorizations: _Optional[int] = ..., timings: _Optional[_Union[Timings, _Mapping]] = ..., acceptable: bool = ..., unverified: _Optional[str] = ..., estimated_gradient: _Optional[_Iterable[float]] = ..., sensitivity: _Optional[_Union[_sensitivity_pb2.Sensitivity, _Mapping]] = ...) -> None: ...

class Violation(_message.Message):
    __slots__ = ("row", "name", "amount")
    ROW_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    row: int
    name: str
    amount: float
    def __init__(self, row: _Optional[int] = ..., name: _Optional[str] = ..., amount: _Optional[float] = ...) -> None: ...

class Timings(_message.Message):
    __slots__ = ("total_seconds", "evaluation_seconds", "analysis_seconds", "factorization_seconds", "inner_solve_seconds", "load_seconds")
    TOTAL_SECONDS_FIELD_NUMBER: _ClassVar[int]
    EVALUATION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    ANALYSIS_SECONDS_FIELD_NUMBER: _ClassVar[int]
    FACTORIZATION_SECONDS_FIELD_NUMBER: _ClassVar[int]
    INNER_SOLVE_SECONDS_FIELD_NUMBER: _ClassVar[int]
    LOAD_SECONDS_FIELD_NUMBER: _ClassVar[int]
    total_seconds: float
    evaluation_seconds: float
    analysis_seconds: float
    factorization_seconds: float
    inner_solve_seconds: float
    load_seconds: float
    def __init__(self, total_seconds: _Optional[float] = ..., evaluation_seconds: _Optional[float] = ..., analysis_seconds: _Optional[float] = ..., factorization_seconds: _Optional[float] = ..., inner_solve_seconds: _Optional[float] = ..., load_seconds: _Optional[float] = ...) -> None: ...
