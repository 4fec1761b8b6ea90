"""Things that happen to a study, for a random walk. Each takes the folder and a generator."""

import shutil

import yaml

from tests.workflow.folder import FILES, SMALL

KEYS = {
    "seed": [1, 2],
    "replicates": [1, 2, 3],
    "replicates_per_job": [1, 2],
    "physics": ["transport", "dc"],
    "objective": ["contracts", "volume"],
    "epsilons": [[0.1], [0.1, 0.4]],
    "reserve": [0, 0.2],
    "held": ["held.csv"],
    "bound": [False],
    "algorithms": [SMALL["algorithms"][1:], ["first-come", SMALL["algorithms"][-1]]],
    "scenarios": [SMALL["scenarios"], SMALL["scenarios"][:1], SMALL["scenarios"][::-1]],
    "sweep": [[{"key": "supply.scale", "values": values}] for values in ([1], [0.7, 1])],
    "analysis": [{"bootstrap": 100, "alpha": 0.1}],
}
EDITS = [
    ("my grid/lines.csv", "South,60", "South,{}"),
    ("my grid/buses.csv", "North,150", "North,{}"),
    ("book.csv", "Town,60", "Town,{}"),
    ("own.py", "sorted(positions", "sorted(positions[: {} % 3 + 1]"),
]
HELD = "seller,buyer,mw\nNorth,Town,{}\n"


def set_a_key(study, rng):
    key = rng.choice(sorted(KEYS))
    if key == "held":
        study.write("held.csv", HELD.format(rng.randint(1, 30)))
    study.configure(**{key: rng.choice(KEYS[key])})


def delete_a_key(study, rng):
    config = study.config
    config.pop(rng.choice(sorted(config.keys() & KEYS.keys()) or ["seed"]), None)
    study.write("config/config.yaml", yaml.safe_dump(config))


def misspell_a_key(study, rng):
    study.configure(**{rng.choice(["sead", "physic"]): 1})


def edit_an_input(study, rng):
    name, old, new = rng.choice(EDITS)
    study.write(name, FILES[name].replace(old, new.format(rng.randint(10, 50))))


def edit_the_data(study, rng):
    study.write("skip.txt", str(rng.randint(0, 2)))
    study.write("held.csv", HELD.format(rng.randint(1, 30)))


def put_an_input_back(study, rng):
    name = rng.choice(sorted(FILES))
    study.write(name, FILES[name])


def add_or_remove_a_table(study, rng):
    name = "my grid/hubs.csv" if rng.random() < 0.3 else "my grid/contingencies.csv"
    if (study.path / name).exists():
        (study.path / name).unlink()
    else:
        study.write(name, "hub,bus\nWest,North\n" if "hubs" in name else "contingency,line\na,NH\n")


def delete_an_input(study, rng):
    (study.path / rng.choice(sorted(FILES))).unlink(missing_ok=True)


def edit_a_result(study, rng):
    for path in _some(rng, _results(study)):
        study.append(path, "?")


def delete_a_result(study, rng):
    for path in _some(rng, _results(study)):
        path.unlink()


def delete_a_folder(study, rng):
    folders = [path for path in sorted(study.results.rglob("*")) if path.is_dir()]
    for path in _some(rng, folders):
        shutil.rmtree(path)


def forget_snakemakes_records(study, rng):
    shutil.rmtree(study.path / ".snakemake", ignore_errors=True)


CHANGES = [
    *[set_a_key] * 4,
    delete_a_key,
    misspell_a_key,
    *[edit_an_input] * 2,
    edit_the_data,
    put_an_input_back,
    add_or_remove_a_table,
    delete_an_input,
    *[edit_a_result, delete_a_result, forget_snakemakes_records] * 2,
    delete_a_folder,
]


def walk(study, rng, rounds, mend, scratch):
    """After each change, a passing audit must mean that the tables are those of a fresh run."""
    for round_ in range(rounds):
        for step in range(rng.randint(1, 4)):
            change = rng.choice(CHANGES)
            print(round_, change.__name__)
            change(study, rng)
            status, output = study.gridclear("audit", "results/small")
            assert status in (0, 1), output
            if status == 0:
                study.assert_same_tables(study.run_afresh(scratch / f"{round_}.{step}"))
        if status == 1:
            _do_what_it_asks(study, output)
            mend(output)
            study.audit()
            study.assert_same_tables(study.run_afresh(scratch / str(round_)))


def _do_what_it_asks(study, audit):
    """Put back the inputs that are missing, and mend the config."""
    for name, text in FILES.items():
        if not (study.path / name).exists():
            study.write(name, text)
    config = {key: value for key, value in study.config.items() if key not in ("sead", "physic")}
    assert config == study.config or "unknown key" in audit
    study.write("config/config.yaml", yaml.safe_dump(config))


def _results(study):
    kinds = ["tables/*", "provenance/**/*.json", "parts/**/*.parquet", "*.*", "provenance/*.json"]
    return [path for kind in kinds for path in sorted(study.results.glob(kind))]


def _some(rng, paths):
    return rng.sample(paths, min(1, len(paths)))
