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
    Column("Description", "description", link=lambda instrument: reverse("bench:new", args=[instrument.pk])),
    Column("Owner", lambda instrument: instrument.customer or "The laboratory"),
    *IDENTITY,
]

POINT_LISTS = [
    Column("Name", "name"),
    Column("Maker", "maker"),
    Column("Model", "model"),
    Column("Points", lambda point_list: len(point_list.plan["points"]), css="number"),
]
