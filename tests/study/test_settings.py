import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear import InputError
from gridclear.config.loading import resolve
from gridclear.formats.settings import parse_value
from gridclear.study.design import design


@pytest.mark.filterwarnings("ignore:.*read as Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_config_reads_the_same_however_it_was_saved(configured, encoding, newline):
    text = f"# réseau{newline}name: Montréal{newline}seed: 7{newline}"
    study = configured(text.encode(encoding)).study
    assert (study.name, study.seed) == ("Montréal", 7)


def test_names_may_be_in_any_script_and_either_unicode_form(configured):
    study = configured("scenarios: [{name: Montre\u0301al}, {name: दिल्ली}]").study
    assert [scenario.name for scenario in study.scenarios] == ["Montr\u00e9al", "दिल्ली"]


def test_yaml_traps_are_not_misread(configured):
    study = configured(
        "name: 2026-01-31\nepsilons: [1e-3]\nscenarios: [{name: 010, outages: [7, 1:30, 007]}]"
    ).study
    assert (study.name, study.epsilons) == ("2026-01-31", [0.001])
    assert (study.scenarios[0].name, study.scenarios[0].outages) == ("010", ["7", "1:30", "007"])


@given(st.integers() | st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_survives_the_saved_config(number):
    assert parse_value(json.dumps(number)) == number


def test_lists_are_replaced_whole_and_other_keys_are_kept(configured):
    study = configured("scenarios: [{name: only}]\nsolver: {name: highs}").study
    assert [scenario.name for scenario in study.scenarios] == ["only"]
    assert (study.solver.name, study.solver.time_limit, study.seed) == ("highs", 60, 2003)


def test_the_command_line_wins_and_is_blamed_for_its_own_faults(configured):
    configured("seed: 1\nreplicates: 5")
    study = resolve([], {"configfile": "mine.yaml", "seed": 2}).study
    assert (study.seed, study.replicates) == (2, 5)
    with pytest.raises(InputError, match=r"^--config: seed: "):
        resolve(["mine.yaml"], {"seed": -1})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "scenarios: [{name: a, lines: {margn: 1}}]",
            "lines.margn: unknown key. Did you mean 'margin'",
        ),
        ("epsilons: [-0.1]", "epsilons[0]: should be greater than or equal to 0"),
        ("epsilons: [0.1, 0.10]", "the ε '0.1' is repeated"),
        ("scenarios: [{name: no}]", "scenarios[0].name: YAML read this as False"),
        ("scenarios: [{name: ../up}]", "cannot name a folder"),
        ("scenarios: [{name: a}, {name: A}]", "the scenario name 'a' is repeated"),
        ("scenarios: [{name: a, supply: {}}]", "give either 'scale' or 'deliverable'"),
        (
            "scenarios: [{name: a, contracts: {file: b, max_mw: 5}}]",
            "do nothing beside 'file': max_mw",
        ),
        ("scenarios: [{name: a, lines: {scale: 1,5}}]", "write that with a point"),
        ("solver: highs", "such as {name: ...}"),
        ("replicates: yes", "should be a number, not true"),
        ("algorithms: [smalest-first]", "Did you mean 'smallest-first'"),
        ("algorithms: [{name: r, algorithm: rounding, draw: 5}]", "Did you mean 'draws'"),
        ("algorithms: [{name: exact, algorithm: guided}]", "is a built-in algorithm"),
        ("physics: dc\nalgorithms: [derandomized]", "only under transport physics"),
        ("seed: 1\nseed: 2", "line 2: this is not valid YAML: the key 'seed' is repeated"),
        ("solver:\n\tname: highs", "Indent with spaces"),
        ("seed: !!python/object/apply:os.getpid []", "not valid YAML"),
        ("", "this file has none"),
    ],
)
def test_a_fault_is_named_with_its_file_and_key(configured, text, message):
    with pytest.raises(InputError) as caught:
        configured(text)
    assert str(caught.value).startswith("mine.yaml") and message in str(caught.value)


def test_levels_and_contrasts_outside_the_study_are_skipped_with_a_reason(configured):
    plan = design(configured("algorithms: [smallest-first, largest-first]").study)
    assert plan.algorithms == ["smallest-first", "largest-first"]
    assert [contrast.name for contrast in plan.contrasts] == ["C2Q", "C3Q", "C4t"]
    assert len(plan.skipped) == 2 + 5
    assert "C4Q is skipped, as the analysis has no algorithm 'random-order'" in "".join(
        plan.skipped
    )
