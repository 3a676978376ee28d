"""Where the stored matrix stops being the one that exact arithmetic would give."""

import numpy as np
import pandas as pd

# Measured and tracked log|det H| agree to 1e-10 on well-conditioned runs; this is a tenth of the determinant.
PARTED = 0.1


def parted_at(trace: pd.DataFrame) -> int | None:
    """The first measured iteration whose spectrum contradicts the recurrences. A singular H is exempt:
    its measured eigenvalue is rounding, of either sign."""
    if "measured_negative" not in trace:
        return None
    measured = trace[trace["measured_negative"].notna() & (trace["det_sign"] != 0)]
    gap = (measured["measured_log_abs_det"] - measured["log_abs_det"]).abs()
    parted = ~(gap <= PARTED) | (measured["measured_negative"] != measured["negative_eigenvalues"])
    return int(measured.index[np.argmax(parted)]) if parted.any() else None
