"""The numbers of orders, jobs and delivery notes. They hold no sign that a scanner could type otherwise."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Series:
    prefix: str
    digits: int

    def text(self, pk: int) -> str:
        return f"{self.prefix}{pk:0{self.digits}}"

    def read(self, text: str) -> int | None:
        """The id in a number as it is printed or typed."""
        match = re.fullmatch(rf"{self.prefix}[ -]?([0-9]{{1,15}})", text.strip(), re.IGNORECASE)
        return int(match[1]) if match else None


ORDERS = Series("ORD", 5)
JOBS = Series("JOB", 6)
DELIVERY_NOTES = Series("DN", 5)
