import numpy as np
import pytest
from numpy.testing import assert_allclose

import saddle

# A constraint with its own jac, which never binds, keeps the differences in the client.
WHERE = {"server": (), "client": {"type": "ineq", "fun": lambda x: 100 - x.sum(), "jac": lambda x: -np.ones_like(x)}}


@pytest.mark.parametrize("size", [1e-9, 1e-5, 1, 1e7])
def test_the_steps_suit_a_variable_of_any_size(size):
    result = saddle.minimize(lambda x: np.exp(x[0] / size) - 2 * x[0] / size, [size])
    assert result.success
    assert_allclose(result.x, size * np.log(2), rtol=1e-6)


@pytest.mark.parametrize("size", [1e-9, 1e7])
def test_the_gradient_is_the_one_that_those_steps_gave(size):
    result = saddle.minimize(lambda x: np.exp(x[0] / size), [3 * size], bounds=[(size, None)])
    assert_allclose([result.grad, result.jac], np.e / size, rtol=1e-6)


def test_single_precision_is_solved_to_its_noise():
    result = saddle.minimize(lambda x: np.float32(1000 + np.sum(np.cosh(x - 3))), np.float32([1, 2]))
    assert result.success
    assert_allclose(result.x, 3, atol=0.03)
    assert_allclose(saddle.root(lambda x: np.float32(x) ** 3 - np.float32(7), [1]).x, 7 ** (1 / 3), rtol=1e-6)


def test_a_line_fit_stops_at_its_minimum():
    years = np.arange(1990.0, 2020)
    data = 2 * (years - 1990) + 80 + np.random.default_rng(5).standard_normal(30)
    result = saddle.minimize(lambda p: np.sum((p[0] + p[1] * years - data) ** 2), [0, 1])
    assert result.success
    assert_allclose(result.x[::-1], np.polyfit(years, data, 1), rtol=1e-4)


@pytest.mark.parametrize("constraints", WHERE.values(), ids=WHERE)
@pytest.mark.parametrize(
    ("options", "steps"),
    [
        ({"eps": 0.25}, [0.25, 0.25]),
        ({"eps": [0.25, 0.5]}, [0.25, 0.5]),
        ({"finite_diff_rel_step": 0.125}, [0.25, 1]),
        ({"finite_diff_rel_step": [0.25, 0.125]}, [0.5, 1]),
        ({"difference_step": 0.5, "difference_relative_step": 0.125}, [0.5, 1]),
    ],
)
def test_scipys_steps_are_the_ones_taken(options, steps, constraints):
    seen = []
    saddle.minimize(lambda x: seen.append(tuple(x)) or x @ x, [2, 8], constraints=constraints, max_iter=0, **options)
    assert {(2 + steps[0], 8), (2 - steps[0], 8), (2, 8 + steps[1]), (2, 8 - steps[1])} <= set(seen)


def test_a_wide_step_sees_through_a_rounded_objective():
    result = saddle.minimize(lambda x: round(float(np.sum((x - 3) ** 2)), 2), [0, 1], options={"eps": 0.3})
    assert result.success
    assert_allclose(result.x, 3, atol=0.1)


def test_roots_eps_is_the_relative_error_of_the_function():
    seen = []
    saddle.root(lambda x: seen.append(x[0]) or x - 1, [8], options={"eps": 1 / 16, "maxiter": 0})
    assert 8 * (1 + 1 / 4) in seen


def test_differences_turn_back_where_the_function_is_undefined():
    def fun(x):
        if (x < 1).any():
            raise saddle.UndefinedError("below 1")
        return np.sum((x - [2, 3, 4]) ** 2)

    assert_allclose(saddle.minimize(fun, [1, 5, 1]).x, [2, 3, 4], atol=1e-6)
