"""The part of a study's analysis settings that applies to what the study runs."""

from dataclasses import dataclass

from gridclear.config.analysis import Contrast
from gridclear.config.schema import Study
from gridclear.model.errors import suggest


@dataclass(frozen=True)
class Design:
    """What the ANOVA and contrasts will use, and a sentence for each thing set aside."""

    epsilon: float
    algorithms: list[str]
    contrasts: list[Contrast]
    skipped: list[str]


def design(study: Study) -> Design:
    """Drop the levels and contrasts that name something outside the study."""
    settings, skipped = study.analysis, []
    running = [variant.name for variant in study.algorithms]
    wanted = running if settings.algorithms is None else settings.algorithms
    for name in wanted:
        if name not in running:
            skipped.append(
                f"analysis.algorithms: {name!r} is skipped, as the study does not run it."
                + suggest(name, set(running) - set(wanted))
            )
    algorithms = [name for name in wanted if name in running]
    if not algorithms:
        algorithms = running
        skipped.append("analysis.algorithms: none is left, so all of the study's are compared.")

    epsilon = min(study.epsilons, key=lambda value: abs(value - settings.epsilon))
    if epsilon != settings.epsilon and any(variant.uses_epsilon for variant in study.algorithms):
        skipped.append(
            f"analysis.epsilon: {settings.epsilon:g} is not among the epsilons, "
            f"so the nearest, {epsilon:g}, is used."
        )

    levels = {"algorithm": algorithms, "scenario": [scenario.name for scenario in study.scenarios]}
    contrasts = []
    for contrast in settings.contrasts:
        named = contrast.compare + contrast.against
        if absent := [name for name in named if name not in levels[contrast.factor]]:
            skipped.append(
                f"analysis.contrasts: {contrast.name} is skipped, as the analysis has no "
                f"{contrast.factor} {' or '.join(map(repr, absent))}."
            )
        else:
            contrasts.append(contrast)
    return Design(epsilon, algorithms, contrasts, skipped)
