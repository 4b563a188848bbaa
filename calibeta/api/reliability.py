"""Random variables and reliability methods."""

from designs.distributions import (
    Distribution,
    beta,
    constant,
    exponential,
    gamma,
    gumbel,
    lognormal,
    maximum_of,
    normal,
    truncated,
    uniform,
    weibull,
)
from designs.variables import Variables
from limit_states.estimates import SamplingResult
from limit_states.form import DesignPoint, FormResult, form
from limit_states.inverse_form import InverseFormResult, inverse_form
from limit_states.reference_periods import annual_index, convert_index, failure_probability, reliability_index
from limit_states.sampling import importance_sampling, monte_carlo
from limit_states.sorm import SormResult, sorm
from limit_states.subset import subset_simulation
from limit_states.system_form import SystemResult, system_form
from limit_states.systems import parallel, series

__all__ = [
    "DesignPoint",
    "Distribution",
    "FormResult",
    "InverseFormResult",
    "SamplingResult",
    "SormResult",
    "SystemResult",
    "Variables",
    "annual_index",
    "beta",
    "constant",
    "convert_index",
    "exponential",
    "failure_probability",
    "form",
    "gamma",
    "gumbel",
    "importance_sampling",
    "inverse_form",
    "lognormal",
    "maximum_of",
    "monte_carlo",
    "normal",
    "parallel",
    "reliability_index",
    "series",
    "sorm",
    "subset_simulation",
    "system_form",
    "truncated",
    "uniform",
    "weibull",
]
