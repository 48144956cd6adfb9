"""Budgets and validation reports as PDF."""

from collections.abc import Mapping

from labcal.common import pdf


def render_pdf(template: str, context: Mapping[str, object]) -> bytes:
    return pdf.render_pdf(template, context, "budgets/report", "budgets/budget")
