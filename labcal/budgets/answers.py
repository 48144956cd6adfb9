"""The answer to a request is one result, several results of one model, or a fit."""

from typing_extensions import TypeIs

from procedures.gum.result_json import FitJson, OutputsJson, ResultJson

Answer = ResultJson | OutputsJson | FitJson


def is_fit(answer: Answer) -> TypeIs[FitJson]:
    return "coefficients" in answer


def has_outputs(answer: Answer) -> TypeIs[OutputsJson]:
    return "outputs" in answer
