"""The built-in procedures, and those that other packages add."""

from collections.abc import Mapping
from functools import cache
from types import MappingProxyType

from procedures.catalog import (
    acdc_transfer,
    direct_comparison,
    inductance_chain,
    ohmmeter,
    power_sensor,
    resistor_temperature,
    shunt,
    substitution,
)
from procedures.catalog.declaration import Procedure
from procedures.catalog.registry import Catalog, from_packages

_MODULES = (
    substitution,
    ohmmeter,
    inductance_chain,
    acdc_transfer,
    power_sensor,
    direct_comparison,
    shunt,
    resistor_temperature,
)
_EARLIER = (
    substitution.VERSION_1,
    substitution.VERSION_2,
    ohmmeter.VERSION_1,
    power_sensor.VERSION_1,
    direct_comparison.VERSION_1,
    direct_comparison.VERSION_2,
)

PROCEDURES: Mapping[str, Procedure] = MappingProxyType(
    {module.PROCEDURE.key: module.PROCEDURE for module in _MODULES}
)
"""The latest version of each built-in procedure."""


@cache
def installed() -> Catalog:
    return Catalog((*PROCEDURES.values(), *_EARLIER, *from_packages()))
