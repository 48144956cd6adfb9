from decimal import Decimal

import pytest

from procedures.references.capability import Capability, ScopeLine, capability
from procedures.references.functions import Direction
from tests.support.records import DAY, ago, at, band, q


def line(function="Resistance", low="1 Ω", high="1000 Ω", **details):
    usual = {
        "valid_from": DAY,
        "valid_until": DAY,
        "constant": Decimal("0.002"),
        "relative": Decimal("0.0001"),
    }
    return ScopeLine("Line", function, q(low), q(high), **usual | details)


def least(lines, point, result_unit=None):
    in_scope = capability(
        lines, DAY, [point.function], point, point.level, point.unit if result_unit is None else result_unit
    )
    return in_scope and in_scope.U


def test_the_least_uncertainty_is_the_constant_and_the_relative_part_in_the_results_unit():
    assert least([line()], at("-0.1 kΩ")) == Decimal("0.000012")
    assert least([line()], at("100 Ω"), "µV/V") == 120
    assert least([line()], at("100 Ω"), "V") is None
    assert least([line(low="0 Ω")], at("0 Ω"), "") is None
    assert least([line("Temperature", "-40 °C", "100 °C")], at("-20 °C"), "K") == Decimal("0.004")


def test_the_best_line_holds():
    best = capability([line(), line(relative=Decimal(0))], DAY, ["Resistance"], at("100 Ω"), q("100 Ω"), "Ω")
    assert best == Capability(Decimal("0.002"), "Line")


@pytest.mark.parametrize(
    ("held", "point", "holds"),
    [
        (line(), at("1 Ω"), True),
        (line(), at("1 kΩ"), True),
        (line(), at("999 mΩ"), False),
        (line(), at("1001 Ω"), False),
        (line("Other"), at("10 Ω"), False),
        (line(low="1 V", high="100 V"), at("10 Ω"), False),
        (line(), at("10 Ω", hertz=50), False),
        (line(band=band(40, 50)), at("10 Ω", hertz=50), True),
        (line(band=band(40, 50)), at("10 Ω"), False),
        (line("Capacitance", "1 nF", "10 nF"), at("5 nF", hertz=50), True),
        (line("AC voltage", "1 V", "10 V"), at("5 V", hertz=50), True),
        (line(direction=Direction.SOURCE), at("10 Ω", direction="source"), True),
        (line(direction=Direction.SOURCE), at("10 Ω", direction="measure"), False),
        (line(direction=Direction.SOURCE), at("10 Ω"), False),
        (line(valid_until=None), at("10 Ω", direction="measure"), True),
        (line(valid_until=ago(1)), at("10 Ω"), False),
        (line(valid_from=ago(-1)), at("10 Ω"), False),
        (line("Temperature", "10 °C", "100 °C"), at("-20 °C"), False),
    ],
)
def test_where_a_line_holds(held, point, holds):
    assert (least([held], point) is not None) is holds


def test_a_capability_grows_with_k_and_never_shrinks():
    assert [Capability(Decimal(10), "").at_coverage_factor(k) for k in (1.65, 2, 3)] == [10, 10, 15]
