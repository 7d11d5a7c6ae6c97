"""A sparse nonlinear solver, with SciPy's interface.

    >>> import saddle
    >>> result = saddle.minimize(lambda x: (x[0] - 2) ** 2 + x[1] ** 2, [0, 0], bounds=[(0, 1), (3, None)])
    >>> result.success, result.x.round(4).tolist()
    (True, [1.0, 3.0])

minimize and root take SciPy's arguments, saddle.ipopt cyipopt's and saddle.casadi CasADi's. solve takes a problem as
matrices, as text or as a file, and iterate makes a solve something to loop over. A Session solves one problem many
times, and differentiates its answers. The work is done by a private server, which starts at the first call and stops
with this process, or by the server that a Client names.
"""

from saddle._client import Client
from saddle._connection import TLS
from saddle._errors import Error, InvalidArgumentError, UndefinedError
from saddle._events import Iteration, Result, Started, Status, Violation
from saddle._functions import Equations, Minimization
from saddle._jobs import Job, JobEvent, Restarted
from saddle._kkt import Inertia, KktProgress, KktResult, KktSolution, solve_kkt
from saddle._problems import Blocks, Example, File, Formulas, Scales, Variable
from saddle._scipy import minimize, root
from saddle._sensitivity import Adjoint, Obstacle, Sensitivity
from saddle._session import Session
from saddle._solve import Problem, Solve, iterate, solve
from saddle._watching import SolveInfo, WatchedEvent

__version__ = "0.1.0"

__all__ = [
    "TLS",
    "Adjoint",
    "Blocks",
    "Client",
    "Equations",
    "Error",
    "Example",
    "File",
    "Formulas",
    "Inertia",
    "InvalidArgumentError",
    "Iteration",
    "Job",
    "JobEvent",
    "KktProgress",
    "KktResult",
    "KktSolution",
    "Minimization",
    "Obstacle",
    "Problem",
    "Restarted",
    "Result",
    "Scales",
    "Sensitivity",
    "Session",
    "Solve",
    "SolveInfo",
    "Started",
    "Status",
    "UndefinedError",
    "Variable",
    "Violation",
    "WatchedEvent",
    "iterate",
    "minimize",
    "root",
    "solve",
    "solve_kkt",
]
