"""Measuring flights afterwards: planned, edited or flown."""

import sys

from ..checks import breach

sys.modules[f"{__name__}.breaches"] = breach  # where version 1 offered Breach
