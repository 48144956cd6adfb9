"""Parts of other apps' pages."""

from django import template

from labcal.accounts.models import User
from labcal.calibrations.models import Session
from labcal.certificates.models import Certificate
from labcal.common.access import METROLOGY, holds
from labcal.equipment.models import Instrument
from labcal.orders import selectors
from labcal.orders.differences import differences_from

register = template.Library()
LATEST = 10


@register.inclusion_tag("orders/agreement_panel.html")
def agreement(session: Session) -> dict[str, object]:
    """What the customer ordered, on a calibration's page. Nothing for one without an order."""
    item = selectors.items().filter(links__calibration=session).first()
    if item is None:
        return {}
    return {
        "item": item,
        "differences": list(differences_from(item, session)),
        "questions": item.questions.all(),
    }


@register.inclusion_tag("orders/of_instrument.html")
def orders_of(instrument: Instrument, user: User) -> dict[str, object]:
    """Its latest orders and its certificates from elsewhere, as far as this user may see them."""
    return {
        "instrument": instrument,
        "items": selectors.items_for(user).filter(instrument=instrument).order_by("-id")[:LATEST],
        "certificates": selectors.outside_certificates_for(user).filter(instrument=instrument),
        "may_attach": holds(user, METROLOGY),
    }


@register.inclusion_tag("orders/order_of.html")
def order_of(certificate: Certificate, user: User) -> dict[str, object]:
    """A line among a certificate's facts, if it has an order that this user may see."""
    return {"item": selectors.items_for(user).filter(links__calibration=certificate.session_id).first()}
