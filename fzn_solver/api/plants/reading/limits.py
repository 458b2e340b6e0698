"""The sizes past which tables are refused. They are far above what can be planned, and bound the memory of reading."""

from fzn_solver.api.plants.data import PlantError

MOST_ITEMS = 20_000
MOST_MACHINES = 20_000
MOST_PERIODS = 2_000
# Items times periods, and machines times periods.
MOST_PAIRS = 2_000_000
LONGEST_NAME = 200

# Of one table. The rows are those of a worksheet, and the columns leave room for all items.
MOST_ROWS = 1_048_576
MOST_COLUMNS = 25_000
MOST_CELLS = 5_000_000
LARGEST_TEXT_FILE = 50 * 10**6
# Unpacked. A cell is about four tags, and openpyxl takes some ten seconds for a million cells.
LARGEST_WORKBOOK = 200 * 10**6
MOST_TAGS = 4_000_000
# A saved plan, at about 200 bytes for each item and period.
LARGEST_JSON = 400 * 10**6

# A number other than 0 lies between 10 to the minus this, and 10 to this.
LARGEST_EXPONENT = 12
# Nobody reads more, and each may take a search for the nearest name.
MOST_FAULTS = 200


def check_size(title: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    if rows > MOST_ROWS or columns > MOST_COLUMNS or cells > MOST_CELLS:
        most = f"{MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells"
        raise PlantError(f"{title} has more than the limit of {most}")
