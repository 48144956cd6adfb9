from labcal.common.lists import Column
from labcal.common.templatetags.pages import in_words

CUSTOMER = Column("Customer", "customer")
CERTIFICATES = [
    Column("Number", "number", link=True, css="nowrap"),
    Column("Item", "item_name"),
    CUSTOMER,
    Column("Measured", "measured_on"),
    Column("Issued", "issued_on"),
    Column("Verdict", lambda one: in_words(one.verdict)),
    Column("Status", "get_status_display", badge=lambda one: one.status_tone),
]
OWN_CERTIFICATES = [column for column in CERTIFICATES if column is not CUSTOMER]
