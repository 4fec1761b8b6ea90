import pytest

from gridclear.algorithms import running
from tests.strategies import SOLVERS, case, instance_of, known_answers, run

GREEDY = [row for row in known_answers() if "first" in row[2]]
SOLVED = [row for row in known_answers() if row not in GREEDY]


def test_the_seven_cases_are_there():
    assert len({row[0] for row in GREEDY}) == len({row[0] for row in SOLVED}) == 7


@pytest.mark.parametrize(("name", "physics", "order", "expected"), GREEDY)
def test_greedy_orders(name, physics, order, expected):
    assert run(instance_of(case(name), physics), order).accepted == expected


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("name", "physics", "measure", "expected"), SOLVED)
def test_optima_and_lps(name, physics, measure, expected, solver):
    if measure.endswith("_lp"):
        value = getattr(instance_of(case(name), physics, solver=solver), measure)().value
    else:
        objective = measure.partition("_")[2] or "contracts"
        instance = instance_of(case(name), physics, objective, solver)
        result = run(instance, "exact")
        running.verify(instance, "exact", result.clearing)
        assert result.clearing.status == "optimal"
        value = result.objective_value
    assert value == pytest.approx(expected, abs=1e-4)
