import sys

import pytest

from gridclear import InputError, clear
from gridclear.model.errors import CheckError
from tests.strategies import PHYSICS, case


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write `mine.py` into a fresh working directory."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield (tmp_path / "mine.py").write_text
    sys.modules.pop("mine", None)


@pytest.mark.parametrize(("physics", "accepted"), list(zip(PHYSICS, (3, 2, 1), strict=True)))
def test_one_algorithm_serves_under_every_physics(write, physics, accepted):
    write(
        "def choose(problem, sign):\n"
        "    assert len(problem.pooled_shares()) == len(problem.worth)\n"
        "    accepted = problem.accept_in_order((sign * problem.contracts.mw).argsort())\n"
        "    assert problem.fits(accepted)\n"
        "    assert problem.fits([True] * 3) == accepted.all()\n"
        "    return list(accepted)\n"
    )
    result = clear(*case("loop-flow"), "mine:choose", physics=physics, options={"sign": 1})
    assert result.accepted == accepted


@pytest.mark.parametrize("physics", PHYSICS)
def test_a_position_given_twice_is_served_once(write, physics):
    write("def choose(problem): return problem.accept_in_order([0, 0, 0, 1, 2, 1])")
    result = clear(*case("loop-flow"), "mine:choose", physics=physics)
    expected = clear(*case("loop-flow"), "first-come", physics=physics)
    assert result.served.tolist() == expected.served.tolist()


def test_an_infeasible_choice_is_refused(write):
    write("def choose(problem): return [True] * 3")
    with pytest.raises(CheckError, match="mine:choose returned a set that is not feasible: line"):
        clear(*case("loop-flow"), "mine:choose", physics="dc")


def test_changing_the_worths_changes_no_score(write):
    write("def choose(problem):\n    problem.worth[:] = 99\n    return [True] * 3")
    assert clear(*case("loop-flow"), "mine:choose").objective_value == 3


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return None", "True or False for each of the 3 contracts"),
        ("return [True]", r"shape \(1,\)"),
        ("return [0, 1, 2]", "got int64"),
        ("return [0.5] * 3", "got float64"),
        ("return 1 / 0", r"mine.py, line 2: ZeroDivisionError"),
        ("raise SystemExit(0)", "line 2: SystemExit"),
        ("problem.contracts.size_kw[0] = 1", "read-only"),
        ("problem.network.capacity_kw[:] = 10**9", "read-only"),
        ("return problem.accept_in_order([3])", "from 0 to 2"),
        ("return problem.accept_in_order([-1])", "from 0 to 2"),
        ("return problem.accept_in_order([True])", "positions"),
    ],
)
def test_misbehaviour_gets_a_message(write, body, message):
    write(f"def choose(problem):\n    {body}\n")
    with pytest.raises(InputError, match=f"mine:choose failed.*{message}"):
        clear(*case("loop-flow"), "mine:choose")


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        ("def choose(problem): ...", "mine:chose", "Did you mean 'choose'"),
        ("choose = 3", "mine:choose", "no function"),
        ("def choose(: ...", "mine:choose", "SyntaxError"),
        ("raise SystemExit", "mine:choose", "cannot be imported"),
        ("def choose(problem, depth): ...", "mine:choose", "'depth'"),
        ("", "absent:choose", "ModuleNotFoundError"),
        ("", "smalest-first", "Did you mean 'smallest-first'"),
    ],
)
def test_a_name_that_cannot_be_called_gets_a_message(write, source, name, message):
    write(source)
    with pytest.raises(InputError, match=message):
        clear(*case("loop-flow"), name)
