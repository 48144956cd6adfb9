from labcal.common.lists import Column

CUSTOMERS = [
    Column("Name", "name", link=True),
    Column("Contact", "contact"),
    Column("E-mail", "email"),
    Column("Address", lambda customer: ", ".join(customer.address.splitlines())),
]

PEOPLE = [
    Column("Name", "name", link=True),
    Column("Username", "username"),
    Column("Roles", lambda user: ", ".join(sorted(user.roles))),
    Column("Customer", "customer"),
    Column("Active", "is_active"),
]
WEAKENINGS = [
    Column("When", "at"),
    Column("Who", "actor_name"),
    Column("What", "reason"),
    Column("Concerns", "record_name"),
]
