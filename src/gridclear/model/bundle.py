"""Where the workflow and its resources are: inside an installed wheel, or in the checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
BUNDLE = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]


def snakefile() -> str:
    """The path of the workflow, for a study folder's Snakefile to include."""
    return str(BUNDLE / "Snakefile")
