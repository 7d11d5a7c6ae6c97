from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Algorithm(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ALGORITHM_UNSPECIFIED: _ClassVar[Algorithm]
    ALGORITHM_AUTO: _ClassVar[Algorithm]
    ALGORITHM_INTERIOR: _ClassVar[Algorithm]
    ALGORITHM_NEWTON: _ClassVar[Algorithm]

class Mode(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MODE_UNSPECIFIED: _ClassVar[Mode]
    MODE_AUTO: _ClassVar[Mode]
    MODE_PAPER: _ClassVar[Mode]

class InnerSolver(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    INNER_SOLVER_UNSPECIFIED: _ClassVar[InnerSolver]
    INNER_SOLVER_AUTO: _ClassVar[InnerSolver]
    INNER_SOLVER_DIRECT: _ClassVar[InnerSolver]
    INNER_SOLVER_HESTENES: _ClassVar[InnerSolver]
    INNER_SOLVER_PCG: _ClassVar[InnerSolver]
    INNER_SOLVER_MINRES: _ClassVar[InnerSolver]
    INNER_SOLVER_GMRES: _ClassVar[InnerSolver]
    INNER_SOLVER_MULTIGRID: _ClassVar[InnerSolver]

class Hessian(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    HESSIAN_UNSPECIFIED: _ClassVar[Hessian]
    HESSIAN_AUTO: _ClassVar[Hessian]
    HESSIAN_LBFGS: _ClassVar[Hessian]

class Scaling(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SCALING_UNSPECIFIED: _ClassVar[Scaling]
    SCALING_GRADIENT_BASED: _ClassVar[Scaling]
    SCALING_USER_SCALING: _ClassVar[Scaling]
    SCALING_NONE: _ClassVar[Scaling]

class Preconditioner(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PRECONDITIONER_UNSPECIFIED: _ClassVar[Preconditioner]
    PRECONDITIONER_ILU: _ClassVar[Preconditioner]
    PRECONDITIONER_NONE: _ClassVar[Preconditioner]

class Forcing(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    FORCING_UNSPECIFIED: _ClassVar[Forcing]
    FORCING_CONSTANT: _ClassVar[Forcing]
    FORCING_CHOICE1: _ClassVar[Forcing]
    FORCING_CHOICE2: _ClassVar[Forcing]
ALGORITHM_UNSPECIFIED: Algorithm
ALGORITHM_AUTO: Algorithm
ALGORITHM_INTERIOR: Algorithm
ALGORITHM_NEWTON: Algorithm
MODE_UNSPECIFIED: Mode
MODE_AUTO: Mode
MODE_PAPER: Mode
INNER_SOLVER_UNSPECIFIED: InnerSolver
INNER_SOLVER_AUTO: InnerSolver
INNER_SOLVER_DIRECT: InnerSolver
INNER_SOLVER_HESTENES: InnerSolver
INNER_SOLVER_PCG: InnerSolver
INNER_SOLVER_MINRES: InnerSolver
INNER_SOLVER_GMRES: InnerSolver
INNER_SOLVER_MULTIGRID: InnerSolver
HESSIAN_UNSPECIFIED: Hessian
HESSIAN_AUTO: Hessian
HESSIAN_LBFGS: Hessian
SCALING_UNSPECIFIED: Scaling
SCALING_GRADIENT_BASED: Scaling
SCALING_USER_SCALING: Scaling
SCALING_NONE: Scaling
PRECONDITIONER_UNSPECIFIED: Preconditioner
PRECONDITIONER_ILU: Preconditioner
PRECONDITIONER_NONE: Preconditioner
FORCING_UNSPECIFIED: Forcing
FORCING_CONSTANT: Forcing
FORCING_CHOICE1: Forcing
FORCING_CHOICE2: Forcing

class Options(_message.Message):
    __slots__ = ("algorithm", "mode", "inner_solver", "memory", "tol", "max_iter", "max_cpu_time", "threads", "beta", "max_backtracks", "report_iterates", "check_derivatives", "difference_step", "difference_relative_step", "warm_start", "hessian", "chi", "theta", "tau1", "tau2", "delta_tilde", "delta_max", "sigma_min", "sigma_max", "mu_share", "acceptable_tol", "constr_viol_tol", "dual_inf_tol", "compl_inf_tol", "bound_push", "nlp_scaling_method", "report_duals", "preconditioner", "restart", "forcing", "eta", "eta_max", "theta_min", "theta_max")
    ALGORITHM_FIELD_NUMBER: _ClassVar[int]
    MODE_FIELD_NUMBER: _ClassVar[int]
    INNER_SOLVER_FIELD_NUMBER: _ClassVar[int]
    MEMORY_FIELD_NUMBER: _ClassVar[int]
    TOL_FIELD_NUMBER: _ClassVar[int]
    MAX_ITER_FIELD_NUMBER: _ClassVar[int]
    MAX_CPU_TIME_FIELD_NUMBER: _ClassVar[int]
    THREADS_FIELD_NUMBER: _ClassVar[int]
    BETA_FIELD_NUMBER: _ClassVar[int]
    MAX_BACKTRACKS_FIELD_NUMBER: _ClassVar[int]
    REPORT_ITERATES_FIELD_NUMBER: _ClassVar[int]
    CHECK_DERIVATIVES_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCE_STEP_FIELD_NUMBER: _ClassVar[int]
    DIFFERENCE_RELATIVE_STEP_FIELD_NUMBER: _ClassVar[int]
    WARM_START_FIELD_NUMBER: _ClassVar[int]
    HESSIAN_FIELD_NUMBER: _ClassVar[int]
    CHI_FIELD_NUMBER: _ClassVar[int]
    THETA_FIELD_NUMBER: _ClassVar[int]
    TAU1_FIELD_NUMBER: _ClassVar[int]
    TAU2_FIELD_NUMBER: _ClassVar[int]
    DELTA_TILDE_FIELD_NUMBER: _ClassVar[int]
    DELTA_MAX_FIELD_NUMBER: _ClassVar[int]
    SIGMA_MIN_FIELD_NUMBER: _ClassVar[int]
    SIGMA_MAX_FIELD_NUMBER: _ClassVar[int]
    MU_SHARE_FIELD_NUMBER: _ClassVar[int]
    ACCEPTABLE_TOL_FIELD_NUMBER: _ClassVar[int]
    CONSTR_VIOL_TOL_FIELD_NUMBER: _ClassVar[int]
    DUAL_INF_TOL_FIELD_NUMBER: _ClassVar[int]
    COMPL_INF_TOL_FIELD_NUMBER: _ClassVar[int]
    BOUND_PUSH_FIELD_NUMBER: _ClassVar[int]
    NLP_SCALING_METHOD_FIELD_NUMBER: _ClassVar[int]
    REPORT_DUALS_FIELD_NUMBER: _ClassVar[int]
    PRECONDITIONER_FIELD_NUMBER: _ClassVar[int]
    RESTART_FIELD_NUMBER: _ClassVar[int]
    FORCING_FIELD_NUMBER: _ClassVar[int]
    ETA_FIELD_NUMBER: _ClassVar[int]
    ETA_MAX_FIELD_NUMBER: _ClassVar[int]
    THETA_MIN_FIELD_NUMBER: _ClassVar[int]
    THETA_MAX_FIELD_NUMBER: _ClassVar[int]
    algorithm: Algorithm
    mode: Mode
    inner_solver: InnerSolver
    memory: int
    tol: float
    max_iter: int
    max_cpu_time: float
    threads: int
    beta: float
    max_backtracks: int
    report_iterates: bool
    check_derivatives: bool
    difference_step: float
    difference_relative_step: float
    warm_start: bool
    hessian: Hessian
    chi: float
    theta: float
    tau1: float
    tau2: float
    delta_tilde: float
    delta_max: float
    sigma_min: float
    sigma_max: float
    mu_share: float
    acceptable_tol: float
    constr_viol_tol: float
    dual_inf_tol: float
    compl_inf_tol: float
    bound_push: float
    nlp_scaling_method: Scaling
    report_duals: bool
    preconditioner: Preconditioner
    restart: int
    forcing: Forcing
    eta: float
    eta_max: float
    theta_min: float
    theta_max: float
    def __init__(self, algorithm: _Optional[_Union[Algorithm, str]] = ..., mode: _Optional[_Union[Mode, str]] = ..., inner_solver: _Optional[_Union[InnerSolver, str]] = ..., memory: _Optional[int] = ..., tol: _Optional[float] = ..., max_iter: _Optional[int] = ..., max_cpu_time: _Optional[float] = ..., threads: _Optional[int] = ..., beta: _Optional[float] = ..., max_backtracks: _Optional[int] = ..., report_iterates: bool = ..., check_derivatives: bool = ..., difference_step: _Optional[float] = ..., difference_relative_step: _Optional[float] = ..., warm_start: bool = ..., hessian: _Optional[_Union[Hessian, str]] = ..., chi: _Optional[float] = ..., theta: _Optional[float] = ..., tau1: _Optional[float] = ..., tau2: _Optional[float] = ..., delta_tilde: _Optional[float] = ..., delta_max: _Optional[float] = ..., sigma_min: _Optional[float] = ..., sigma_max: _Optional[float] = ..., mu_share: _Optional[float] = ..., acceptable_tol: _Optional[float] = ..., constr_viol_tol: _Optional[float] = ..., dual_inf_tol: _Optional[float] = ..., compl_inf_tol: _Optional[float] = ..., bound_push: _Optional[float] = ..., nlp_scaling_method: _Optional[_Union[Scaling, str]] = ..., report_duals: bool = ..., preconditioner: _Optional[_Union[Preconditioner, str]] = ..., restart: _Optional[int] = ..., forcing: _Optional[_Union[Forcing, str]] = ..., eta: _Optional[float] = ..., eta_max: _Optional[float] = ..., theta_min: _Optional[float] = ..., theta_max: _Optional[float] = ...) -> None: ...
