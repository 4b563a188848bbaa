"""All that an expression may do: the allow-list of operators and functions."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import special


class Operator(NamedTuple):
    apply: Callable[..., Any]
    precedence: int


class Function(NamedTuple):
    apply: Callable[..., Any]
    fewest: int = 1
    most: float = 1


def _condition(test: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """1 or 0, but NaN where an operand is: an undefined value must not choose a branch."""
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, test(a, b))


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, if_true, if_false))


def _of_many(pairwise: Callable[[Any, Any], Any]) -> Function:
    return Function(lambda *values: reduce(pairwise, values), 2, math.inf)


COMPARISON, SIGN, POWER = 3, 6, 7

OPERATORS = {
    "or": Operator(_condition(np.logical_or), 1),
    "and": Operator(_condition(np.logical_and), 2),
    "<": Operator(_condition(np.less), COMPARISON),
    "<=": Operator(_condition(np.less_equal), COMPARISON),
    ">": Operator(_condition(np.greater), COMPARISON),
    ">=": Operator(_condition(np.greater_equal), COMPARISON),
    "==": Operator(_condition(np.equal), COMPARISON),
    "!=": Operator(_condition(np.not_equal), COMPARISON),
    "+": Operator(np.add, 4),
    "-": Operator(np.subtract, 4),
    "*": Operator(np.multiply, 5),
    "/": Operator(np.divide, 5),
    "^": Operator(np.power, POWER),
}

SPELLINGS = {"**": "^", "−": "-", "–": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!="}

FUNCTIONS = {
    "abs": Function(np.abs),
    "sqrt": Function(np.sqrt),
    "exp": Function(np.exp),
    "ln": Function(np.log),
    "log": Function(np.log),
    "log10": Function(np.log10),
    "pow": Function(np.power, 2, 2),
    "min": _of_many(np.minimum),
    "max": _of_many(np.maximum),
    "hypot": _of_many(np.hypot),
    "clip": Function(np.clip, 3, 3),
    "where": Function(_where, 3, 3),
    "if": Function(_where, 3, 3),
    "sign": Function(np.sign),
    "floor": Function(np.floor),
    "ceil": Function(np.ceil),
    "sin": Function(np.sin),
    "cos": Function(np.cos),
    "tan": Function(np.tan),
    "asin": Function(np.arcsin),
    "acos": Function(np.arccos),
    "atan": Function(np.arctan),
    "atan2": Function(np.arctan2, 2, 2),
    "sinh": Function(np.sinh),
    "cosh": Function(np.cosh),
    "tanh": Function(np.tanh),
    "radians": Function(np.radians),
    "degrees": Function(np.degrees),
    "erf": Function(special.erf),
    "Phi": Function(special.ndtr),
    "Phi_inverse": Function(special.ndtri),
}

CONSTANTS = {"pi": math.pi, "π": math.pi}
