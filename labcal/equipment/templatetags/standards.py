from django import template

from labcal.equipment import doubts, functions
from labcal.equipment.models import StandardCertificate
from labcal.equipment.value_table import Cell, value_table

register = template.Library()
register.filter("causes_of_doubt", doubts.causes_of)


@register.filter
def table_of_values(certificate: StandardCertificate) -> list[list[Cell]]:
    return value_table(list(certificate.values.all()))


@register.inclusion_tag("equipment/function_help.html")
def function_help() -> dict[str, object]:
    """Also holds the list of suggestions that a field for the function refers to."""
    return {"names": functions.suggested_names(), "pure_numbers": functions.PURE_NUMBERS}
