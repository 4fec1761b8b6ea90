"""Run a command, and write its times and peak memory to a file: stopwatch.py FILE COMMAND...

A child's peak memory starts from its parent's, so the parent has to be a process as small as this.
"""

import json
import resource
import subprocess
import sys
import time
from pathlib import Path

if __name__ == "__main__":
    started = time.perf_counter()
    status = subprocess.call(sys.argv[2:])
    wall_seconds = time.perf_counter() - started
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    cost = [wall_seconds, usage.ru_utime + usage.ru_stime, peak_mb]
    Path(sys.argv[1]).write_text(json.dumps(cost))
    sys.exit(status)
