"""Users' solvers, and methods for expensive models."""

from calibeta.solver_models import command_model, python_model, table_model
from designs.batches import FailedEvaluations
from limit_states.active_learning import active_learning
from surrogates.fitted import fit_surrogate

__all__ = [
    "FailedEvaluations",
    "active_learning",
    "command_model",
    "fit_surrogate",
    "python_model",
    "table_model",
]
