"""The countries of ISO 3166-1, as the time zone database lists them."""

from functools import cache
from importlib import resources

UNKNOWN = "ZZ"
# Where that list has a name that people would not look for.
USUAL_NAMES = {
    "AS": "American Samoa",
    "CF": "Central African Republic",
    "GB": "United Kingdom",
    "TC": "Turks & Caicos Islands",
    "TF": "French Southern Territories",
    "WS": "Samoa",
}


@cache
def country_names() -> dict[str, str]:
    """By code, in the order of the names."""
    table = resources.files("tzdata.zoneinfo").joinpath("iso3166.tab").read_text("utf-8")
    rows = [line.split("\t") for line in table.splitlines() if not line.startswith("#")]
    names = dict(rows) | USUAL_NAMES
    return dict(sorted(names.items(), key=lambda row: row[1].replace("Å", "A")))


def is_country(code: str) -> bool:
    return code in country_names()
