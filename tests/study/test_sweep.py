"""From a config to its points, and what each of their steps depends on."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclear import InputError
from gridclear.config.dependence import book_keys, groups, network_keys, solve_keys
from gridclear.config.loading import resolve
from gridclear.config.schema import Study
from gridclear.study.rows import study_tables


def swept(*axes, **keys):
    return Study(sweep=[{"key": key, "values": values} for key, values in axes], **keys)


def keys_of(study):
    return {
        point.name: [network_keys(point), book_keys(study, point)]
        + [solve_keys(study, point, group) for group in groups(point.algorithms)]
        for point in study.points
    }


def test_the_sweep_beats_the_scenario_and_the_scenario_the_study():
    scenarios = [
        {"name": "a", "lines": {"margin": 0.05}},
        {"name": "b", "reserve": 0, "held": None, "objective": "volume", "cutoff": 0.2},
    ]
    axes = ("lines.scale", [1, 0.5]), ("cutoff", [0.05])
    study = swept(*axes, physics="dc", reserve=0.1, held="sold.csv", scenarios=scenarios)
    assert [
        (p.family, p.lines.margin, p.lines.scale, p.cutoff, p.reserve, p.held, p.objective)
        for p in study.points
    ] == [
        ("a", 0.05, 1, 0.05, 0.1, "sold.csv", "contracts"),
        ("a", 0.05, 0.5, 0.05, 0.1, "sold.csv", "contracts"),
        ("b", None, 1, 0.05, 0, None, "volume"),
        ("b", None, 0.5, 0.05, 0, None, "volume"),
    ]
    assert study.points[1].name == "a+lines.scale_0.5+cutoff_0.05"
    for saved in (study.model_dump(mode="json"), study.recorded()):
        assert Study.model_validate(saved).points == study.points


def test_each_key_is_a_column_of_its_own_type():
    study = swept(
        ("lines.scale", ["2", 1]),
        ("contracts", [{"max_mw": 5}]),
        ("unlimited_supply", [True]),
        ("outages", [[7, "L2"]]),
        ("held", [None]),
        ("columns.mw", ["Cleared MW"]),
    )
    assert study_tables(study)["points"].select(study.swept_keys).to_pylist()[0] == {
        "lines.scale": 2.0,
        "contracts.*": '{"max_mw": 5}',
        "unlimited_supply": True,
        "outages": '["7", "L2"]',
        "held": None,
        "columns.mw": "Cleared MW",
    }


@given(st.lists(st.text("aA/ ,=é.", min_size=1, max_size=4) | st.just("x" * 300), unique=True))
def test_names_are_safe_and_distinct_and_a_new_value_changes_no_other_point(paths):
    fewer, more = (keys_of(swept(("network", ["a/grid", *each]))) for each in (paths[:-1], paths))
    assert len({name.casefold() for name in more}) == len(paths) + 1
    assert all(len(name.encode()) <= 200 and not set(name) & set("/ ,=") for name in more)
    assert all(more[name] == keys for name, keys in fewer.items())


@pytest.mark.parametrize(
    ("change", "steps"),
    [
        ({"base": "case"}, "network relaxations greedy user.mine.f"),
        ({"columns": {"mw": "Size"}}, "network"),
        ({"reserve": 0.1}, "relaxations greedy user.mine.f"),
        ({"held": "sold.csv"}, "relaxations greedy user.mine.f"),
        ({"bound": False}, "relaxations"),
        ({"data_files": ["weights.csv"]}, "user.mine.f"),
        ({"scenarios": [{"name": "base", "contracts": {"hours": 4}}]}, "book"),
        ({"analysis": {"claims": True}, "replicates": 2}, ""),
    ],
)
def test_a_key_reaches_the_steps_that_it_changes(change, steps):
    keys = {"physics": "dc", "algorithms": ["first-come", "mine:f"]}
    before, after = (keys_of(Study(**keys | each))["base"] for each in ({}, change))
    names = ["network", "book", "relaxations", "greedy", "user.mine.f"]
    assert [n for n, a, b in zip(names, before, after, strict=True) if a != b] == steps.split()


def test_what_does_not_apply_is_skipped_with_its_reason():
    axes = ("physics", ["transport", "dc"]), ("counterflow", [1, 0])
    study = swept(*axes, algorithms=["derandomized", "auction", "queue"])
    assert {p.name: [v.name for v in p.algorithms] for p in study.points} == {
        "base+physics_transport+counterflow_1": ["derandomized", "queue"],
        "base+physics_dc+counterflow_1": ["auction", "queue"],
        "base+physics_dc+counterflow_0": ["auction", "queue"],
    }
    skipped = study_tables(study)["skipped"].to_pydict()
    assert skipped["algorithm"] == ["auction", None, "derandomized", "derandomized"]
    assert "'counterflow'" in skipped["reason"][1]
    with pytest.raises(InputError, match=r"It was skipped: .*'counterflow'"):
        study.point(skipped["scenario"][1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sweep: [{key: line.scale, values: [1]}]", "sweep[0]: 'line.scale' cannot be swept. Did"),
        ("sweep: {physics: [dc]}", "sweep: write it as a list, such as [{key: physics"),
        ("columns: {mww: Size}", "columns: 'mww': no table has such a column. Did you mean 'mw'"),
        ("sweep: [{key: seed, values: [1]}]", "'seed' cannot be swept"),
        ("sweep: [{key: reserve, values: []}]", "sweep[0].values: "),
        ("sweep: [{key: reserve, values: [5]}]", "at reserve = 5: reserve: should be less than"),
        ("sweep: [{key: lines.scale, values: [1, 1.0]}]", "lines.scale = 1.0 comes twice"),
        ("sweep: [{key: supply.scale, values: [1]}]", "give either 'scale' or 'deliverable'"),
        (
            "sweep: [{key: lines, values: [null]}, {key: lines.scale, values: [1]}]",
            "'lines.scale' is already swept by 'lines'",
        ),
        (
            f"sweep: [{{key: cutoff, values: &v {[*range(1000)]}}}, {{key: reserve, values: *v}}]",
            "it has 4,000,000 points (4 scenarios × 1,000 cutoff × 1,000 reserve)",
        ),
        ("sweep: [{key: cutoff, values: [0.1]}]", "'cutoff' needs the factors"),
        ("scenarios: [{name: a}, {name: b, cutoff: 0.1}]", "scenario 'b': The setting 'cutoff'"),
        ("scenarios: [{name: a, contracts: {where: {A: b}}}]", "nothing without 'file': where"),
        ("scenarios: [{name: a, contracts: {max_hours: 4}}]", "'max_hours' needs 'hours'"),
    ],
    ids=lambda text: text[:40],
)
def test_a_sweep_or_setting_that_cannot_be_run_is_refused(configured, text, message):
    with pytest.raises(InputError) as caught:
        configured(text)
    assert str(caught.value).startswith("mine.yaml") and message in str(caught.value)


def test_values_on_the_command_line_are_typed():
    from snakemake.cli import parse_config

    entries = [
        "solver={time_limit: null}",
        "algorithms=[{name: no, algorithm: 'my:f', flag: false, k: [3, 1e-3, ~], id: 007, t: a b}]",
        "scenarios=[{name: 1.5, outages: [null]}, {name: null}]",
        "sweep=[{key: held, values: [null, 7]}]",
        "bound=false",
    ]
    study = resolve([], parse_config(entries)).study
    assert (study.solver.time_limit, study.bound, study.algorithms[0].name) == (None, False, "no")
    options = {"flag": False, "k": [3, 0.001, None], "id": "007", "t": "a b"}
    assert study.algorithms[0].options == options
    assert [(p.family, p.held) for p in study.points[:3]] == [
        ("1.5", None),
        ("1.5", "7"),
        ("null", None),
    ]
