"""What this process has used, to hold against a rule's resources."""

import math
import os
import re
from pathlib import Path


def peak_mb() -> float:
    """NaN except on Linux. getrusage would include the peak of the process that started us."""
    status = Path("/proc/self/status")
    match = status.exists() and re.search(r"VmHWM:\s*(\d+)", status.read_text())
    return int(match[1]) * 1024 / 1e6 if match else math.nan


def usage_line() -> str:
    seconds = sum(os.times()[:4])  # with those of its finished workers
    return f"Used {seconds:.1f} s of CPU and {peak_mb():.0f} MB."
