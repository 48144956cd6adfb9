"""The built-in procedures."""

from collections.abc import Mapping
from types import MappingProxyType

from procedures.catalog import (
    acdc_transfer,
    direct_comparison,
    inductance_chain,
    ohmmeter,
    power_sensor,
    substitution,
)
from procedures.catalog.declaration import Procedure

_MODULES = (substitution, ohmmeter, inductance_chain, acdc_transfer, power_sensor, direct_comparison)

PROCEDURES: Mapping[str, Procedure] = MappingProxyType({m.PROCEDURE.key: m.PROCEDURE for m in _MODULES})
