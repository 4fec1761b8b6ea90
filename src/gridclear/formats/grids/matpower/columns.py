"""MATPOWER's names for columns."""

# Only the names come from matpowercaseframes. Its reader skips the statements after the matrices
# (so kW are taken for MW), and misreads commas, "...", arithmetic and "];" in a comment.
from matpowercaseframes.constants import BUS_TYPES, COLUMNS

# No network can be built without these.
USED = {
    "bus": ("BUS_I", "BUS_TYPE", "PD"),
    "gen": ("GEN_BUS", "GEN_STATUS", "PMAX", "PMIN"),
    "branch": ("F_BUS", "T_BUS", "BR_X", "RATE_A", "TAP", "SHIFT", "BR_STATUS"),
}
PV: int = BUS_TYPES["PV"]
REFERENCE: int = BUS_TYPES["REF"]
ISOLATED: int = BUS_TYPES["NONE"]


def position(matrix: str, column: str) -> int:
    """A column's place in its matrix, from 0."""
    return COLUMNS[matrix].index(column)


def column_name(matrix: str, at: int) -> str:
    """MATPOWER's name for the column at a place, or else its number."""
    return COLUMNS[matrix][at] if at < len(COLUMNS[matrix]) else f"column {at + 1}"


def _numbered(matrix: str, *runs: slice) -> dict[str, int]:
    return {name: position(matrix, name) + 1 for run in runs for name in COLUMNS[matrix][run]}


# What each idx_ function returns, in its order, which is not always that of the columns.
INDEX_FUNCTIONS: dict[str, dict[str, int]] = {
    "idx_bus": BUS_TYPES | _numbered("bus", slice(None)),
    "idx_gen": _numbered("gen", slice(10), slice(21, 25), slice(10, 21)),
    "idx_brch": _numbered("branch", slice(11), slice(13, 19), slice(11, 13), slice(19, 21)),
}
