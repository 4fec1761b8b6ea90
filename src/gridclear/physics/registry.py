"""Every physics by name. Each loads on first use, as Numba and SciPy are slow to import."""

from importlib import import_module

from gridclear.model.network import Network
from gridclear.model.terms import PhysicsName
from gridclear.physics.base import Physics

_CLASSES = {
    "transport": ("gridclear.physics.transport.routing", "Transport"),
    "dc": ("gridclear.physics.dc.splitting", "Dc"),
    "dc-n-1": ("gridclear.physics.dc.contingency", "SecureDc"),
}


def prepare(name: PhysicsName, network: Network) -> Physics:
    """Do the work that depends on the network alone."""
    module, cls = _CLASSES[name]
    return getattr(import_module(module), cls)(network)
