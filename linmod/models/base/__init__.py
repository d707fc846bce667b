"""What the estimators share: the fit, its tests and intervals, and its display."""

# ruff: noqa: F401
from linmod.models.base.fit import Fit
from linmod.models.base.internals import Gain, Inside
from linmod.models.base.summary import Summarized, Summary, number, rows_used
from linmod.models.base.tables import titled
from linmod.models.base.wald import (
    Covariance,
    LikelihoodFit,
    WaldFit,
    Working,
    multiplier,
    wald_table,
)
