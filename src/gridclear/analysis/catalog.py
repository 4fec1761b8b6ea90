"""The summary tables. Imports nothing, since the Snakefile reads it."""

SUMMARIES = {
    "claims": "The paper's eight conclusions, each with its test, threshold and verdict.",
    "ranking": "The algorithms over all scenarios, from the highest mean quality down.",
    "means": "Mean quality and CPU time of each algorithm in each scenario.",
    "anova": "Two-factor ANOVA of scenario and algorithm, with type II sums of squares.",
    "contrasts": "Planned contrasts, tested against the ANOVA's residual mean square.",
    "blocked_anova": "ANOVA with the instance as a block within its scenario.",
    "pairs": "Each pair of algorithms on the same instances: Wilcoxon tests and effect sizes.",
    "profiles": "Share of instances on which an algorithm is within a factor of the best.",
    "epsilon_means": "Quality, MW delivered and λ at each ε.",
    "epsilon_test": "The effect of ε, with the instance as a block within its scenario.",
    "lambda_regression": "Least-squares regression of λ on ε and scenario.",
    "bounds": "The pooled LP, the routed LP and the proven optimum in each scenario.",
    "tradeoff": "Contracts served and MW delivered, as counts and as shares of those offered.",
    "overloads": "Lines that each transport clearing would overload under DC flow.",
    "bottlenecks": "Lines and sellers' limits, ranked by the contracts that they block.",
    "incomplete": "Runs that did not finish, and finished runs that have no bound.",
}

MEASURES = ("quality", "cpu_seconds")
