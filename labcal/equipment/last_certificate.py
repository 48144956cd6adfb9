"""What the next certificate starts from, since a standard is calibrated at the same points again."""

from labcal.equipment.models import Instrument

POINT = (
    "function",
    "variant",
    "direction",
    "unit",
    "range",
    "nominal",
    "frequency",
    "frequency_to",
    "temperature",
    "states",
)


def last_points(standard: Instrument) -> list[dict[str, str]]:
    """Each point once, though the certificate may state it both before and after an adjustment."""
    last = standard.standard_certificates.last()
    if last is None:
        return []
    points = {}
    for row in last.values.values(*POINT, "k"):
        place = tuple(row[name] for name in POINT)
        points[place] = dict(row)
    return list(points.values())


def last_issuer(standard: Instrument) -> str:
    last = standard.standard_certificates.last()
    return last.issuer if last and not last.issued_here else ""
