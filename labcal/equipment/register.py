"""Reads the register into the records that the evaluation takes."""

import math
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import cast

from django.db.models import Prefetch, Q

from labcal.accounts.models import Laboratory
from labcal.common.models import decimal_or_none
from labcal.equipment import models
from labcal.equipment.ownership import FormerOwner
from labcal.equipment.selectors import own_data_sheet
from labcal.instrument_types.models import type_key
from labcal.instrument_types.selectors import added_functions, data_sheets_for
from procedures.problems import Named
from procedures.references.data_sheet import DataSheet
from procedures.references.equipment import (
    Certificate,
    CertifiedValue,
    Characteristic,
    Equipment,
    Event,
    States,
    TransferStep,
)
from procedures.references.freedom import degrees_of_freedom
from procedures.references.functions import Direction, Function, function_named
from procedures.references.operating_point import OperatingPoint, identify
from procedures.references.quantity import Band, Quantity
from procedures.references.register import ALTERING_EVENTS, Register


def quantity_or_none(text: str, unit: str) -> Quantity | None:
    return Quantity(Decimal(text), unit) if text else None


def band_or_none(low: str, high: str) -> Band | None:
    return Band(Decimal(low), Decimal(high or low)) if low else None


def functions_for(names: Iterable[str]) -> Sequence[Function]:
    """The laboratory's own functions, which are read only if one of these names could be among them."""
    return added_functions() if any(name and not function_named(name) for name in set(names)) else ()


def certified_value(row: models.CertifiedValue, added: Sequence[Function]) -> CertifiedValue:
    certificate = row.certificate
    band = band_or_none(row.frequency, row.frequency_to)
    function, variant = identify(
        row.function, row.variant, row.unit, alternating=bool(band and band.high), added=added
    )
    at = OperatingPoint(
        row.unit,
        function,
        variant,
        Direction(row.direction) if row.direction else None,
        level=quantity_or_none(row.nominal, row.unit),
        range=quantity_or_none(row.range, row.unit),
        temperature=decimal_or_none(row.temperature or certificate.temperature),
    )
    k = Decimal(row.k) if row.U else None
    dof = float(row.dof) if row.dof else math.inf
    if k and not row.dof:
        dof = degrees_of_freedom(k, decimal_or_none(row.probability))
    return CertifiedValue(
        row.pk,
        Named(certificate.pk, f"certificate {certificate}, {certificate.calibrated_on}"),
        at,
        band,
        cast(States, row.states),
        Decimal(row.value),
        Decimal(row.U or row.limit),
        k,
        dof,
        decimal_or_none(row.as_found),
    )


def _was_altered_first(certificate: models.StandardCertificate) -> bool:
    """Whether the standard was adjusted or repaired that day, before its present values were measured."""
    events = certificate.standard.events.filter(kind__in=ALTERING_EVENTS, on=certificate.calibrated_on)
    return not certificate.precedes_adjustment and events.exists()


def values_of(
    certificate: models.StandardCertificate, *, as_found: bool = False
) -> tuple[CertifiedValue, ...]:
    """Its present values, or with `as_found` what the calibration found before any adjustment."""
    rows = list(certificate.values.all())
    if not as_found:
        rows = [row for row in rows if not row.before_adjustment]
    elif _was_altered_first(certificate):
        rows = [row for row in rows if row.before_adjustment or row.as_found]
    added = functions_for(row.function for row in rows)
    values = (certified_value(row, added) for row in rows)
    return tuple(value.before_adjustment() if as_found else value for value in values)


def _certificate(certificate: models.StandardCertificate) -> Certificate:
    withdrawn = certificate.doubted_because_of
    values = values_of(certificate)
    temperatures = {value.at.temperature for value in values}
    common_temperature = temperatures.pop() if len(temperatures) == 1 else None
    return Certificate(
        certificate.pk,
        certificate.number,
        certificate.issuer,
        certificate.calibrated_on,
        certificate.valid_until,
        values,
        certificate.meets_specification,
        Decimal(certificate.temperature) if certificate.temperature else common_temperature,
        certificate.traceable,
        Named(withdrawn.pk, str(withdrawn)) if withdrawn else None,
    )


def _characteristic(row: models.Characteristic) -> Characteristic:
    return Characteristic(
        row.name,
        Quantity(Decimal(row.value), row.value_unit),
        row.unit,
        quantity_or_none(row.up_to, row.unit),
        band_or_none(row.frequency, row.frequency_to),
    )


def _certificates(
    instrument: models.Instrument, relied_on: Collection[int]
) -> list[models.StandardCertificate]:
    """Those that count, oldest first. None is later than the last of `relied_on`."""
    certificates = [
        certificate
        for certificate in instrument.standard_certificates.all()
        if certificate.pk in relied_on or not (certificate.withdrawn or certificate.precedes_adjustment)
    ]
    positions = [index for index, certificate in enumerate(certificates) if certificate.pk in relied_on]
    return certificates[: positions[-1] + 1] if positions else certificates


def _events(instrument: models.Instrument, day: date, relied_on: Collection[int]) -> list[models.Event]:
    """Work that took an earlier certificate was done before an adjustment or repair of the same day."""
    took_an_earlier = any(
        certificate.pk in relied_on and (certificate.calibrated_on < day or certificate.precedes_adjustment)
        for certificate in instrument.standard_certificates.all()
    )
    return [
        event
        for event in instrument.events.all()
        if not (took_an_earlier and event.on == day and event.kind in ALTERING_EVENTS)
    ]


def _equipment(
    instrument: models.Instrument, of_type: DataSheet | None, day: date, relied_on: Collection[int]
) -> Equipment:
    overrides = [
        own for own in instrument.own_specifications.all() if own.customer_id == instrument.customer_id
    ]
    own = own_data_sheet(overrides[-1]) if overrides else None
    return Equipment(
        instrument.pk,
        str(instrument),
        instrument.model,
        instrument.is_standard,
        instrument.interval_months,
        instrument.may_interpolate,
        tuple(map(_certificate, _certificates(instrument, relied_on))),
        tuple(Event(event.kind, event.on) for event in _events(instrument, day, relied_on)),
        tuple(map(_characteristic, instrument.characteristics.all())),
        own if own and own.rows else None,
        of_type,
    )


def _steps(day: date) -> tuple[TransferStep, ...]:
    in_force = Q(valid_from__lte=day) & (Q(valid_until=None) | Q(valid_until__gte=day))
    return tuple(
        TransferStep(step.source_id, step.target_id, Decimal(step.systematic), Decimal(step.random))
        for step in models.TransferStep.objects.filter(in_force).order_by("-valid_from", "-pk")
    )


def register_on(
    day: date,
    instruments: Iterable[int],
    *,
    with_chain: bool = False,
    relied_on: Collection[int] = (),
    former_owner: FormerOwner | None = None,
) -> Register:
    """These instruments, and with `with_chain` the transfer chain and its standards.

    `relied_on` are the certificates that issued work took. They stay in force, whatever came since.
    """
    steps = _steps(day) if with_chain else ()
    wanted = set(instruments)
    for step in steps:
        wanted.add(step.source)
        if step.target:
            wanted.add(step.target)
    certificates = models.StandardCertificate.objects.select_related("doubted_because_of")
    loaded = models.Instrument.objects.filter(pk__in=wanted).prefetch_related(
        Prefetch("standard_certificates", certificates),
        "standard_certificates__values",
        "characteristics",
        "events",
        "own_specifications",
    )
    for instrument in loaded:
        if former_owner and instrument.pk == former_owner.instrument:
            former_owner.put_back(instrument)
    sheets = data_sheets_for([(instrument.maker, instrument.model) for instrument in loaded])
    equipment = {
        instrument.pk: _equipment(
            instrument, sheets.get(type_key(instrument.maker, instrument.model)), day, relied_on
        )
        for instrument in loaded
    }
    return Register(day, equipment, steps, valid_to_month_end=Laboratory.current().valid_to_month_end)
