from django.http import HttpResponse
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.common.access import CUSTOMER, allow
from labcal.common.lists import Column, list_page
from labcal.equipment import views as register
from labcal.equipment.filters import EquipmentFilter
from labcal.equipment.models import Instrument

COLUMNS = [
    Column(
        "Description", "description", link=lambda one: f"{reverse('certificates:list')}?instrument={one.pk}"
    ),
    *register.COLUMNS[1:],
]


@allow(CUSTOMER)
def instruments(request: SignedIn) -> HttpResponse:
    own = Instrument.objects.filter(customer__users=request.user)
    return list_page(
        request,
        own,
        COLUMNS,
        title="Your instruments",
        empty="The laboratory has registered none yet.",
        filters=EquipmentFilter,
    )
