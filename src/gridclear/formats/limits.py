"""Sizes beyond which input is refused. All are far above real use."""

MAX_FILE_BYTES = 500_000_000
MAX_UNZIPPED_BYTES = 1_000_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 60_000_000
# Together these two keep any sum of contracts below `UNLIMITED`.
MAX_ROWS = 5_000_000
MAX_MW = 1e8
