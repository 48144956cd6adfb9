from django.urls import reverse

from labcal.common.lists import Column
from labcal.equipment.columns import IDENTITY

SESSIONS = [
    Column("Item", "instrument", link=True),
    Column("Customer", "instrument.customer"),
    Column("Procedure", "procedure_title"),
    Column("Measured", "measured_on"),
    Column("Technician", "technician"),
    Column("State", "state_label", badge=lambda session: session.state_tone),
]

TO_CALIBRATE = [
    Column("Description", "description", link=lambda one: reverse("bench:new", args=[one.pk])),
    Column("Owner", lambda one: one.customer or "The laboratory"),
    *IDENTITY,
]

POINT_LISTS = [
    Column("Name", "name"),
    Column("Maker", "maker"),
    Column("Type", "model"),
    Column("Points", lambda one: len(one.plan["points"]), css="number"),
]
