"""Every physics by name. Each loads on first use, as Numba and SciPy are slow to import."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Literal

from gridclear.model.errors import InputError, require_choice
from gridclear.model.operation import Operation

if TYPE_CHECKING:
    from gridclear.model.network import Network
    from gridclear.physics.base import Physics


@dataclass(frozen=True)
class Kind:
    """Where a physics lives, and what it offers."""

    module: str
    cls: str
    words: str
    routes: bool = False  # power may be steered, so there is a routed LP
    has_factors: bool = False  # a contract loads each limit by a fixed share of its size
    effort: int = 1  # about how long a run takes, for the time that a job asks of a cluster


PHYSICS = {
    "transport": Kind(
        "gridclear.physics.transport.routing", "Transport", "power takes any route", routes=True
    ),
    "dc": Kind(
        "gridclear.physics.dc.splitting", "Dc", "power splits by reactance", has_factors=True
    ),
    "dc-n-1": Kind(
        "gridclear.physics.dc.splitting",
        "SecureDc",
        "power splits by reactance, and must also fit after each contingency",
        has_factors=True,
        effort=50,
    ),
}
if TYPE_CHECKING:
    PhysicsName = str
else:
    PhysicsName = Literal[tuple(PHYSICS)]

_SETTINGS_OF_FACTORS = ("base", "cutoff", "counterflow", "emergency_rating")


def require_factors(name: str, needed_by: str) -> None:
    """Refuse a physics without factors."""
    if not PHYSICS[name].has_factors:
        others = " or ".join(other for other, kind in PHYSICS.items() if kind.has_factors)
        raise InputError(
            f"{needed_by} needs the factors of a DC power flow, and {name} physics has none. "
            f"Set the physics to {others}."
        )


def check_operation(name: str, settings: Iterable[str]) -> None:
    """Refuse, by name, any of these settings that the physics cannot honour."""
    require_choice("physics", name, PHYSICS)
    for setting in settings:
        if setting in _SETTINGS_OF_FACTORS:
            require_factors(name, f"The setting {setting!r}")


def prepare(
    name: str,
    network: "Network",
    operation: Operation | None = None,
    progress: Callable[[str], object] = lambda stage: None,
) -> "Physics":
    """Do the work that depends on the network and the settings alone."""
    operation = operation or Operation()
    check_operation(name, operation.changed())
    kind = PHYSICS[name]
    return getattr(import_module(kind.module), kind.cls)(name, network, operation, progress)
