"""Each tool's own DC power flow, for check_grid_files.py. Nothing here imports gridclear.

    python tool_flows.py TOOL

Each line of the input names a file, some transfers, and what gridclear left out of that file.
The answer has the MW on each line, under gridclear's name for it: in the stored dispatch, and then
with each transfer added. It has them again once the differences that gridclear named are removed.
"""

import json
import logging
import sys
import warnings
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import numpy as np

Flows = dict[str, float]


class Pypower:
    """PYPOWER reads no .m file, so matpowercaseframes supplies the matrices."""

    def __init__(self, path: str) -> None:
        from matpower_matrices import read_matrices

        self.case = read_matrices(Path(path).read_text(errors="replace"))
        dc_lines = self.case.pop("dcline")
        for line in dc_lines:  # PYPOWER's own toggle_dcline fails on today's NumPy
            if line[2] > 0:
                self.add(line[0], -line[3])
                self.add(line[1], line[3] - line[15] - line[16] * line[3])

    def add(self, bus: Any, mw: float) -> None:
        self.case["bus"][self.case["bus"][:, 0] == float(bus), 2] -= mw

    def flows(self) -> Flows:
        from pypower.api import ppoption, rundcpf

        solved = rundcpf(self.case, ppoption(VERBOSE=0, OUT_ALL=0))[0]["branch"]
        return {f"L{row + 1}": line[13] for row, line in enumerate(solved)}

    def remove(self, cause: str) -> bool:
        if "further reference buses" not in cause:
            return False
        kinds = self.case["bus"][:, 1]
        kinds[np.flatnonzero(kinds == 3)[1:]] = 2
        return True


class Pypsa:
    def __init__(self, path: str) -> None:
        import pypsa

        pypsa.options.general.allow_network_requests = False
        self.network = pypsa.Network(path)
        self.network.set_snapshots(self.network.snapshots[:1])

    def add(self, bus: str, mw: float) -> None:
        self.network.add("Load", f"added {len(self.network.loads)}", bus=bus, p_set=-mw)

    def flows(self) -> Flows:
        self.network.lpf()
        lines, transformers = self.network.lines_t.p0, self.network.transformers_t.p0
        if transformers.columns.isin(lines.columns).any():
            transformers = transformers.add_prefix("transformer ")
        return lines.join(transformers).iloc[0].to_dict()

    def remove(self, cause: str) -> bool:
        return False


class Pandapower:
    def __init__(self, path: str) -> None:
        import pandapower

        self.tool, self.net = pandapower, pandapower.from_json(path)

    def add(self, bus: str, mw: float) -> None:
        self.tool.create_sgen(self.net, int(bus), mw)

    def flows(self) -> Flows:
        self.tool.rundcpp(self.net)
        ends = [("line", "from", ""), ("impedance", "from", ""), ("trafo", "hv", "")]
        ends += [("trafo3w", side, f" {side}") for side in ("hv", "mv", "lv")]
        switches = self.net.res_switch[self.net.switch.z_ohm > 0]
        return {f"switch {index}": mw for index, mw in switches.p_from_mw.items()} | {
            f"{kind} {index}{suffix}": mw
            for kind, end, suffix in ends
            for index, mw in self.net[f"res_{kind}"][f"p_{end}_mw"].items()
        }

    def remove(self, cause: str) -> bool:
        for kind, sign in (("asymmetric_load", -1), ("asymmetric_sgen", 1)):
            if f"split by phase of {kind}" in cause:
                for _, unit in self.net[kind].query("in_service").iterrows():
                    self.add(unit.bus, sign * unit.scaling * unit.filter(regex="^p_._mw").sum())
                return True
        if "further reference buses" not in cause:
            return False
        from pandapower.topology import connected_components, create_nxgraph

        outside = self.net.ext_grid
        for island in connected_components(create_nxgraph(self.net)):
            here = outside[outside.in_service & outside.bus.isin(island)].sort_values("bus")
            outside.loc[here.index[1:], "in_service"] = False
        return True


class Pypowsybl:
    def __init__(self, path: str) -> None:
        import pypowsybl

        self.tool, self.network = pypowsybl, pypowsybl.network.load(path)
        self.is_raw = path.lower().endswith(".raw")

    def add(self, bus: str, mw: float) -> None:
        bus = f"B{bus}" if self.is_raw else bus
        level = self.network.get_bus_breaker_view_buses().voltage_level_id[bus]
        name = f"added {len(self.network.get_loads())}"
        self.network.create_loads(id=name, voltage_level_id=level, bus_id=bus, p0=-mw, q0=0)

    def flows(self) -> Flows:
        network, loadflow = self.network, self.tool.loadflow
        loadflow.run_dc(network, loadflow.Parameters(distributed_slack=False))
        flows = dict(network.get_lines().p1)
        transformers = network.get_2_windings_transformers()
        flows |= dict(transformers.p1 if self.is_raw else transformers.p2)  # it turns UCTE's round
        for name, mw in network.get_boundary_lines().p.items():
            flows[name] = -mw if name.startswith("X") else mw
        for name, row in network.get_3_windings_transformers().iterrows():
            flows |= {f"{name.strip()} winding {side}": row[f"p{side}"] for side in "123"}
        return {name[2:].strip() if self.is_raw else name: mw for name, mw in flows.items()}

    def remove(self, cause: str) -> bool:
        return False


TOOLS = {"PYPOWER": Pypower, "PyPSA": Pypsa, "pandapower": Pandapower, "pypowsybl": Pypowsybl}


def solve(grid: Any, transfers: list[tuple[str, str, float]]) -> list[Flows]:
    """The flows of the dispatch, and of the dispatch with each transfer by itself."""
    solved = [grid.flows()]
    for seller, buyer, mw in transfers:
        grid.add(seller, mw)
        grid.add(buyer, -mw)
        solved.append(grid.flows())
        grid.add(seller, -mw)
        grid.add(buyer, mw)
    return [{name: float(mw) for name, mw in flows.items()} for flows in solved]


def answer(tool: str, path: str, transfers: list[Any], not_used: list[str]) -> dict[str, Any]:
    grid = TOOLS[tool](path)
    found: dict[str, Any] = {"as given": solve(grid, transfers)}
    if causes := [cause for cause in not_used if grid.remove(cause)]:
        found |= {"causes": causes, "without them": solve(grid, transfers)}
    return found


if __name__ == "__main__":
    logging.disable(logging.CRITICAL)
    warnings.simplefilter("ignore")
    for request in sys.stdin:
        with redirect_stdout(sys.stderr):
            found = answer(sys.argv[1], **json.loads(request))
        print(json.dumps(found), flush=True)
