"""Which standard a transfer chain starts from, when several on the way have a certificate."""

from decimal import Decimal

import pytest
from pytest import approx

from procedures.problems import Unresolved
from procedures.references.equipment import TransferStep
from procedures.references.lookup import resolve
from procedures.references.resolved import Use
from tests.support.records import at, certificate, certified, figures, register, standard

VALID = {"age": 100}
OVERDUE = {"age": 500}
LONG_OVERDUE = {"age": 900}
OTHER_FREQUENCY = {"age": 10, "hertz": 50}


def capacitor(id, age, hertz=1000, characteristics=(), **stated):
    value = certified("100 pF", "100", "value", U="0.001", hertz=hertz, **stated)
    issued = certificate(value, age=age)
    return standard(id=id, name=f"N{id}", certificates=(issued,), characteristics=characteristics)


def chain(far, near, celsius=None):
    """From N1 to N2, and from N2 to the item."""
    standards = capacitor(1, **far), capacitor(2, **near)
    steps = TransferStep(2, None, Decimal(0), Decimal(0)), TransferStep(1, 2, Decimal(0), Decimal(0))
    return Use(register(*standards, steps=steps), standards[1], at("1 H", hertz=1000, celsius=celsius))


@pytest.mark.parametrize(
    ("far", "near", "start"),
    [
        (VALID, VALID, "N2"),
        (VALID | {"age": 10}, VALID, "N2"),
        (VALID, OVERDUE, "N1"),
        (VALID, OTHER_FREQUENCY, "N1"),
        (OVERDUE, OTHER_FREQUENCY, "N1"),
        (OTHER_FREQUENCY, OVERDUE, "N2"),
        (OVERDUE, LONG_OVERDUE, "N1"),
        (LONG_OVERDUE, OVERDUE, "N2"),
    ],
)
def test_the_nearest_valid_certificate_wins_and_otherwise_the_latest_at_the_frequency(far, near, start):
    assert resolve(chain(far, near), "chain_steps", "").value[0].source.name == start


def test_the_start_gives_its_degrees_of_freedom_only_if_they_are_finite():
    assert resolve(chain(VALID, VALID | {"dof": 12}), "chain_dof", "").value == 12
    with pytest.raises(Unresolved, match="The certificate of N2 does not state"):
        resolve(chain(VALID, VALID), "chain_dof", "")


def test_the_start_is_taken_at_the_procedures_temperature():
    near = VALID | {"celsius": 20, "characteristics": figures(alpha="0.01")}
    assert resolve(chain(VALID, near, celsius=23), "chain_U", "").value == approx(0.001 / 103)
