"""A study as files and jobs: the plan, the checks before a run, and the audit."""
