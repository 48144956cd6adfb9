from django.http import HttpRequest, HttpResponse, JsonResponse

from labcal.common.access import STAFF, allow
from labcal.parsing.numbers import NumberError, read_number, read_unit


@allow(STAFF)
def understand_number(request: HttpRequest) -> HttpResponse:
    """How a numeric field's text, or each of its lines, will be read."""
    unit = request.GET.get("unit")
    try:
        numbers = [
            read_number(
                text,
                unit=None if unit is None else read_unit(unit),
                decimal_mark=getattr(request.user, "decimal_mark", None),
                difference="difference" in request.GET,
            )
            for text in request.GET.getlist("text", [""])
        ]
    except NumberError as error:
        return JsonResponse({"error": str(error)})
    return JsonResponse({"understood": "; ".join(number.understood for number in numbers)})
