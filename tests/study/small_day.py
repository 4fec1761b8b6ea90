"""Four hours on two lines, small enough to clear by hand.

The held 10 MW leave 90 on the line AB, for which F and N compete in the second hour. N has a
profile, and buys at a hub. The seller of S has half of what S asks for.
"""

PARTIAL = {"name": "partial", "algorithm": "exact", "satisfaction": "fractional"}

_FILES = {
    "grid/lines.csv": "line,from_bus,to_bus,Top,reactance\nAB,A,B,100,0.1\nCB,C,B,100,0.3\n",
    "grid/buses.csv": "bus,supply_mw,demand_mw\nA,500,0\nB,0,200\nC,10,0\n",
    "grid/hubs.csv": "hub,bus,weight\nTown,B,1\n",
    "sold.csv": "seller,buyer,served_mw\nA,B,10\n",
    "my book.csv": """contract,seller,buyer,It's big,price,priority,start,end,Desk,Stage
F,A,B,60,10,7,2026-07-01 00:00,2026-07-01 02:00,south,a b
N,A,Town,70,30,2,2026-07-01 01:00,2026-07-01 03:00,north,a b
N,A,Town,35,30,2,2026-07-01 03:00,2026-07-01 04:00,north,a b
S,C,B,20,5,2,,,south,$x
X,A,B,1,99,9,,,north,gone
""",
    "by_desk.py": """def north(problem, desk="north"):
    desks = problem.contracts.other_columns["Desk"]
    return problem.accept_in_order([at for at, each in enumerate(desks) if each == desk])
""",
}


def write_day(folder):
    """Write the files, and return the keys of a study of them."""
    (folder / "grid").mkdir()
    for name, text in _FILES.items():
        (folder / name).write_text(text)
    book = {"file": "my book.csv", "where": {"Stage": ["a b", "$x"]}}
    return {
        "network": "grid",
        "columns": {"mw": "It's big", "capacity_mw": "Top"},
        "physics": "dc",
        "objective": "volume",
        "held": "sold.csv",
        "scenarios": [{"name": "day", "contracts": book}],
    }
