"""Instrument types in the database, made of small tables."""

from labcal.instrument_types import services
from tests.instrument_types.tables import ROW, grid


def draft_type(actor, *rows, model="M1", points=(), terms=(), **details):
    tables = {
        "specification": grid(*rows or [ROW]),
        "test_points": grid(*points),
        "further_terms": grid(*terms),
    }
    return services.create_type(actor=actor, maker="Sample", model=model, tables=tables, **details)


def approved_type(manager, *rows, **more):
    return services.approve_draft(actor=manager, draft=draft_type(manager, *rows, **more))
