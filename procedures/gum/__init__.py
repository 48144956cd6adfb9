"""Measurement uncertainty to the GUM (JCGM 100), its Monte Carlo supplement (101) and JCGM 106.

`evaluate(parse_request(data)).to_json()` takes a JSON request to a JSON result; a `Request` can also be
built directly. Anything that cannot be evaluated raises `RequestError`.
"""

from .errors import RequestError
from .evaluation import evaluate
from .inputs import Input
from .parsing import parse_input, parse_options, parse_request
from .request import Conformity, Coverage, MonteCarlo, Request
from .result import BudgetWarning, ConformityResult, MonteCarloResult, Result, Row

__all__ = [
    "BudgetWarning",
    "Conformity",
    "ConformityResult",
    "Coverage",
    "Input",
    "MonteCarlo",
    "MonteCarloResult",
    "Request",
    "RequestError",
    "Result",
    "Row",
    "evaluate",
    "parse_input",
    "parse_options",
    "parse_request",
]
