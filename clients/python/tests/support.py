"""Problems with published answers, and one to interrupt."""

from pathlib import Path

import numpy as np

import saddle

CHECKOUT = Path(__file__).resolve().parents[3]

# Options under which LONG iterates for minutes on any machine: steps this well centred barely reduce μ.
LONG = saddle.Example("P1", 100)
ENDLESS = {"mode": "paper", "max_iter": 100_000, "sigma_min": 0.998, "sigma_max": 0.999, "delta_max": 0, "threads": 1}

# Hock and Schittkowski's problem 71. The multipliers are Ipopt's.
HS71_START = [1.0, 5.0, 5.0, 1.0]
HS71_X = [1.0, 4.7429994, 3.8211503, 1.3794082]
HS71_OBJECTIVE = 17.0140173
HS71_MULT_G = np.array([-0.5522937, 0.1614686])
HS71_MULT_X_L = np.array([1.0878712, 0, 0, 0])


def hs71_formulas():
    return saddle.Formulas(
        {name: saddle.Variable(start, 1, 5) for name, start in zip("abcd", HS71_START, strict=True)},
        minimize="a*d*(a + b + c) + c",
        constraints={"product": "a*b*c*d >= 25", "sphere": "a^2 + b^2 + c^2 + d^2 = 40"},
    )


def objective(x):
    return x[0] * x[3] * x[:3].sum() + x[2]


def gradient(x):
    a, b, c, d = x
    return np.array([d * (2 * a + b + c), a * d, a * d + 1, a * (a + b + c)])


def objective_hessian(x):
    a, b, c, d = x
    return np.array([[2 * d, d, d, 2 * a + b + c], [d, 0, 0, a], [d, 0, 0, a], [2 * a + b + c, a, a, 0]])


def rows(x):
    return np.array([x.prod(), x @ x])


def jacobian(x):
    return np.array([x.prod() / x, 2 * x])


def rows_hessian(x, weights):
    return weights[0] * x.prod() / np.outer(x, x) * (1 - np.eye(4)) + 2 * weights[1] * np.eye(4)
