from django_filters import ChoiceFilter

from labcal.equipment.filters import EquipmentFilter
from labcal.equipment.selectors import Status


class OwnInstrumentFilter(EquipmentFilter):
    status = ChoiceFilter(
        label="Due",
        choices=[(status.value, status.label) for status in (Status.OVERDUE, Status.DUE_SOON)],
        method="by_status",
        empty_label="Any",
    )
