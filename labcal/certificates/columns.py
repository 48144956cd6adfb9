from labcal.budgets.figures import verdict_tone
from labcal.certificates.models import Certificate
from labcal.common.lists import Column
from labcal.common.templatetags.pages import in_words

CUSTOMER: Column[Certificate] = Column(
    "Customer", lambda certificate: certificate.customer or "The laboratory"
)
CERTIFICATES: list[Column[Certificate]] = [
    Column("Number", "number", link=True, css="nowrap"),
    Column("Item", "item_name"),
    CUSTOMER,
    Column("Measured", "measured_on"),
    Column("Issued", "issued_on"),
    Column(
        "Verdict",
        lambda certificate: in_words(certificate.verdict),
        badge=lambda certificate: verdict_tone(certificate.verdict),
    ),
    Column("Status", "get_status_display", badge=lambda certificate: certificate.status_tone),
]
OWN_CERTIFICATES = [column for column in CERTIFICATES if column is not CUSTOMER]
