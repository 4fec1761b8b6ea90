"""What is checked before any job starts, so that a fault is one message and not a failed job."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import TYPE_CHECKING

from gridclear.algorithms import registry
from gridclear.config.loading import Settings
from gridclear.model.errors import InputError, InputWarning
from gridclear.solvers.registry import installed_version
from gridclear.study.design import design

if TYPE_CHECKING:
    from gridclear.pipeline.point_reader import PointReader


class Preflight:
    """The checks of one study. Each raises `InputError`, naming the place in the config."""

    def __init__(self, settings: Settings) -> None:
        self._settings, self._study = settings, settings.study
        self.size = cache(self._size)

    def check_config(self) -> None:
        """Find the solver and the user's functions, and warn of what is set aside."""
        study = self._study
        installed_version(study.solver.name)
        for position, variant in enumerate(study.algorithms):
            with self._blaming("algorithms", position):
                registry.keywords(variant.algorithm, variant.options)
        notes = design(study).skipped
        if len(notes) > 2:
            notes.append("To use none of these, set 'analysis: {algorithms: null, contrasts: []}'.")
        if left_out := [each for each in study.skipped if each.algorithm is None]:
            notes.append(
                f"sweep: {len(left_out):,} of the points cannot be run, and the table 'skipped' "
                f"lists them. The first is {left_out[0].scenario}: {left_out[0].reason}"
            )
        for note in notes:
            warnings.warn(note, InputWarning, stacklevel=1)

    def _size(self, name: str) -> tuple[int, int]:
        """Try a point without solving it. Returns its lines, and about how many contracts."""
        from gridclear.study.prechecks import rehearse

        point, families = self._study.point(name), [each.name for each in self._study.scenarios]
        with self._blaming("scenarios", families.index(point.family)):
            given = self._reader.read(point)
            return len(given.network.lines), rehearse(point, *given)

    @cached_property
    def _reader(self) -> "PointReader":
        # Here, since a run with nothing to solve never needs the numerical libraries.
        from gridclear.pipeline.point_reader import PointReader

        return PointReader()

    @contextmanager
    def _blaming(self, key: str, position: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._settings.origin(key)}: {key}[{position}]: {error}") from None
