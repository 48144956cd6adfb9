"""Budgets and validation reports as PDF."""

from collections.abc import Mapping
from typing import Any

from labcal.common import pdf


def render_pdf(template: str, context: Mapping[str, Any]) -> bytes:
    return pdf.render_pdf(template, context, "budgets/report", "budgets/budget")
