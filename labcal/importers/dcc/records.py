"""What the reader gives for each result of a certificate."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc.columns import (
    Quantity,
)
from labcal.importers.dcc.meaning import Basis


class Setting(NamedTuple):
    """Another quantity at which a result was measured, such as a shunt's current."""

    name: str
    quantity: Quantity
    is_the_point: bool  # the file calls it a nominal value, a reference value or a test level


@dataclass(frozen=True)
class Result:
    name: str
    value: Decimal
    U: Decimal
    k: Decimal
    unit: str
    kind: str  # "value", "error" (indication minus true value), "correction" or "indication"
    nominal: Quantity | None
    frequency: Quantity | None
    range: Quantity | None
    probability: Decimal | None = None
    temperature: Decimal | None = None  # °C
    before_adjustment: bool = False
    basis: Basis = Basis.WORDING  # of `kind`
    heading: str = ""  # the name of its own column
    reference: Quantity | None = None  # what was truly applied
    indication: Quantity | None = None  # what a meter showed when the result, a true value, was applied
    function: str = ""
    variant: str = ""
    direction: str = ""
    settings: tuple[Setting, ...] = ()
    dof: Decimal | None = None  # infinite where the file says so
    stage: str = ""  # as-found, interim, as-left or unaffected
    less_zero: bool = False
    serial: str | None = None  # of its item, where the certificate has several
    part: str = ""  # "point", "remark", "further" or "curve" for what stands beside the item's own results
    correlations: Mapping[str, Decimal] = field(default_factory=dict, hash=False)  # by the others' headings
    from_labcal: bool = False  # so its function and variant are declared, and its name adds nothing
    is_alternating: bool = False  # by its names
    of_the_range: bool = False  # a relative result is a part of the range, and not of the nominal value
