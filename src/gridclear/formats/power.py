"""Round the buses' supply or demand without losing any."""

from gridclear.formats.limits import MAX_MW
from gridclear.model.units import KW_PER_MW, Floats, Ints, apportion, to_kw


def apportioned_kw(mw: Floats) -> Ints:
    """Whole kW that keep the total, though each bus of a feeder may have a fraction of one."""
    kw = to_kw(mw)
    ordinary = mw <= MAX_MW
    kw[ordinary] = apportion(mw[ordinary] * KW_PER_MW)
    return kw
