from collections.abc import Iterable
from datetime import datetime
from functools import lru_cache

from django.db.models import Exists, OuterRef, Prefetch, QuerySet

from labcal.importers import data_sheets
from labcal.instrument_types.models import AddedFunction, InstrumentType, TypeVersion, type_key
from procedures.references.data_sheet import DataSheet, TypePoint
from procedures.references.functions import Function

TABLES = tuple(data_sheets.LAYOUTS)  # the fields of a version that hold its rows


def types_with_versions() -> QuerySet[InstrumentType]:
    """For lists, which show no table."""
    return InstrumentType.objects.prefetch_related(Prefetch("versions", TypeVersion.objects.defer(*TABLES)))


def versions_in_force() -> QuerySet[TypeVersion]:
    """The latest approved version of each type."""
    approved = TypeVersion.objects.exclude(approved_by=None)
    later = approved.filter(type=OuterRef("type"), number__gt=OuterRef("number"))
    return approved.filter(~Exists(later)).select_related("type")


def version_in_force(maker: str, model: str) -> TypeVersion | None:
    return versions_in_force().filter(type__key=type_key(maker, model)).first()


def draft_named(maker: str, model: str) -> TypeVersion | None:
    return TypeVersion.objects.filter(type__key=type_key(maker, model), approved_by=None).first()


def draft_of(instrument_type: InstrumentType) -> TypeVersion | None:
    return instrument_type.versions.filter(approved_by=None).first()


def data_sheets_for(pairs: Iterable[tuple[str, str]]) -> dict[str, DataSheet]:
    """The data sheets in force for these makers and models, by `type_key`. One query, once they are known."""
    keys = {type_key(maker, model) for maker, model in pairs}
    versions = versions_in_force().filter(type__key__in=keys).order_by()
    return {
        key: _approved_data_sheet(key, pk, approved_at)
        for key, pk, approved_at in versions.values_list("type__key", "pk", "approved_at")
    }


@lru_cache(maxsize=256)
def _approved_data_sheet(key: str, pk: int, approved_at: datetime | None) -> DataSheet:
    """An approved version never changes. The key and the time tell it from another database's of this id."""
    return _data_sheet(TypeVersion.objects.select_related("type").get(pk=pk))


def _data_sheet(version: TypeVersion) -> DataSheet:
    return DataSheet(
        name=str(version),
        rows=data_sheets.specification_rows(version.specification),
        limits_to_resolution=version.limits_to_resolution,
        version_id=None if version.is_draft else version.pk,
    )


def data_sheet_of(version: TypeVersion) -> DataSheet:
    """Of any version, also an earlier one or a draft."""
    if version.is_draft:
        return _data_sheet(version)
    return _approved_data_sheet(version.type.key, version.pk, version.approved_at)


def points_of(version: TypeVersion) -> tuple[TypePoint, ...]:
    return data_sheets.type_points(version.test_points)


def added_functions() -> tuple[Function, ...]:
    return tuple(Function(name, unit) for name, unit in AddedFunction.objects.values_list("name", "unit"))
