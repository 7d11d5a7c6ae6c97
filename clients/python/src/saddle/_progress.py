"""Runs a solve for the interfaces that report progress by a callback or by printing."""

from collections.abc import Callable
from typing import TypeAlias

from saddle._events import Iteration, Result
from saddle._solve import Solve

# Called after each iteration. It ends the solve by raising StopIteration.
Observer: TypeAlias = Callable[[Solve, Iteration], None]

_HEADER = f"{'k':>4} {'objective':>15} {'primal':>8} {'dual':>8} {'|H|':>8} {'alpha':>8} {'eta':>8} {'l(k)':>5} inner"


def follow(solve: Solve, observer: Observer | None, *, display: bool) -> Result:
    # A for loop would turn a StopIteration from the model's functions into a RuntimeError.
    while (observer or display) and (iteration := solve._advance()) is not None:
        if display:
            show(iteration)
        if observer is not None:
            notify(solve, observer, iteration)
    result = solve.result()
    if display:
        print(result.message)
    return result


def notify(solve: Solve, observer: Observer, iteration: Iteration) -> None:
    try:
        observer(solve, iteration)
    except StopIteration:
        solve.stop()
    except BaseException as fault:
        solve._abandon(fault)
        raise


def show(i: Iteration) -> None:
    if i.k == 0:
        print(_HEADER)
    norms = " ".join(f"{value:8.2e}" for value in (i.primal_norm, i.dual_norm, i.next_residual_norm, i.alpha, i.eta))
    print(f"{i.k:4} {i.objective:15.8e} {norms} {i.reference_index:5} {i.inner_iterations:5}")
