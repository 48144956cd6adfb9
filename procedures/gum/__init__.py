"""Measurement uncertainty to the GUM (JCGM 100), its supplements (101 and 102) and JCGM 106, and fits.

`evaluate(parse_request(data)).to_json()` takes a JSON request to a JSON result; a `Request` can also be
built directly. Anything that cannot be evaluated raises `RequestError`.
"""

from .complex_inputs import ComplexInput
from .errors import RequestError
from .evaluation import evaluate
from .fit_data import FitData
from .fits import FitRequest, FitResult, evaluate_fit
from .inputs import Input
from .outputs import OutputsResult, evaluate_outputs
from .parsing import parse_fit_request, parse_input, parse_options, parse_request
from .request import Conformity, Coverage, MonteCarlo, Request
from .result import BudgetWarning, ConformityResult, MonteCarloResult, Result, Row

__all__ = [
    "BudgetWarning",
    "ComplexInput",
    "Conformity",
    "ConformityResult",
    "Coverage",
    "FitData",
    "FitRequest",
    "FitResult",
    "Input",
    "MonteCarlo",
    "MonteCarloResult",
    "OutputsResult",
    "Request",
    "RequestError",
    "Result",
    "Row",
    "evaluate",
    "evaluate_fit",
    "evaluate_outputs",
    "parse_fit_request",
    "parse_input",
    "parse_options",
    "parse_request",
]
