"""Bad years come in runs, so a history holds fewer independent years than it seems to."""

from collections.abc import Sequence

import numpy as np

from tailloss.arrays import Floats

# Of one year's factor with the next. Moody's default rates of 1920-2014 have 0.4 to 0.5. A few
# decades would tell it only to within 0.4 either way, so it is not fitted to the history at hand.
# On simulated histories with such runs, a PD's 95% interval held the truth 93% of the time, and 80%
# if years were taken as independent. For the correlation it was 94% and 91%.
AUTOCORRELATION = 0.45


def year_correlations(years: Sequence[int], autocorrelation: float) -> Floats:
    """The correlation matrix of the years' factors, as a first-order autoregression has it."""
    return float(autocorrelation) ** np.abs(np.subtract.outer(years, years))


def sampling_variances(correlations: Floats) -> Floats:
    """The variances of the mean of the years' factors, and of the log of their spread."""
    return np.array([correlations.mean(), (correlations**2).mean() / 2])
