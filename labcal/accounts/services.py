from collections.abc import Sequence
from datetime import date
from zoneinfo import ZoneInfo

from django.db import IntegrityError, transaction
from django.utils import timezone

from labcal.accounts import controls
from labcal.accounts.models import Authorisation, Customer, Laboratory, User
from labcal.audit import services as audit
from labcal.common.access import ADMIN, MANAGER, STAFF, require
from labcal.common.errors import Refused
from labcal.common.models import StoredFile
from labcal.common.search import same_text


@transaction.atomic
def found_laboratory(
    *, laboratory: Laboratory, administrator: User, password: str, procedures: Sequence[str] = ()
) -> User:
    """The first start: the laboratory and its first user.

    A user who is both manager and technician can be authorised for `procedures` at once.
    """
    try:
        with transaction.atomic():
            laboratory.id = 1
            laboratory.save(force_insert=True)
    except IntegrityError as error:
        raise Refused("The laboratory has already been set up.") from error
    administrator.is_administrator = True
    administrator.set_password(password)
    audit.create(actor=None, record=administrator)
    audit.log(actor=administrator, record=laboratory, action="created", after=audit.values(laboratory))
    if procedures:
        today = timezone.localdate(timezone=ZoneInfo(laboratory.time_zone))
        authorise(actor=administrator, user=administrator, procedures=procedures, valid_from=today)
    return administrator


@transaction.atomic
def update_laboratory(
    *,
    actor: User,
    version: int | None = None,
    logo_file: tuple[str, bytes] | None = None,
    remove_logo: bool = False,
    **changes: object,
) -> Laboratory:
    require(actor, MANAGER, ADMIN)
    if logo_file or remove_logo:
        changes["logo"] = StoredFile.store(*logo_file) if logo_file else None
    before = audit.lock(Laboratory.current())
    after = audit.change(actor=actor, record=before, changes=changes, version=version)
    controls.note_changed_policies(actor, before, after)
    return after


def create_customer(*, actor: User, **fields: object) -> Customer:
    require(actor, STAFF)
    return audit.create(actor=actor, record=Customer(**fields))


def create_customer_in_passing(*, actor: User, name: str, address: str, email: str = "") -> Customer:
    """From the field `new_customer` of another form, which also offers the existing customers."""
    if Customer.objects.filter(same_text("name", name)).exists():
        raise Refused("This customer exists. Choose them in the list.", "new_customer")
    return create_customer(actor=actor, name=name, address=address, email=email)


def update_customer(
    *, actor: User, customer: Customer, version: int | None = None, **changes: object
) -> Customer:
    require(actor, STAFF)
    return audit.change(actor=actor, record=customer, changes=changes, version=version)


def require_may_manage(actor: User, user: User) -> None:
    """Staff accounts are the administrator's; a manager may also look after customers' accounts."""
    require(actor, (MANAGER | ADMIN) if user.customer_id else ADMIN)


def create_user(*, actor: User, password: str | None = None, **fields: object) -> User:
    """Without a password the person needs an invitation link."""
    user = User(**fields)
    require_may_manage(actor, user)
    user.set_password(password)
    return audit.create(actor=actor, record=user)


@transaction.atomic
def update_user(*, actor: User, user: User, version: int | None = None, **changes: object) -> User:
    audit.lock(Laboratory.current())  # so that two administrators cannot remove each other at once
    user = audit.lock(user)
    require_may_manage(actor, user)
    if changes.get("customer", user.customer) != user.customer:
        raise Refused(
            "An account cannot move to another customer. Deactivate it and add a new one.", "customer"
        )
    if not changes.get("is_active", True):
        user.tokens.all().delete()
        changes["sign_in_epoch"] = user.sign_in_epoch + 1
        changes["link_epoch"] = user.link_epoch + 1
    before = user
    user = audit.change(actor=actor, record=user, changes=changes, version=version)
    controls.note_changed_user(actor, before, user)
    if not User.objects.filter(is_administrator=True, is_active=True).exists():
        raise Refused("The laboratory needs one active administrator.", "is_administrator")
    return user


def set_number_format(*, actor: User, decimal_mark: str) -> User:
    return audit.change(actor=actor, record=actor, changes={"decimal_mark": decimal_mark})


@transaction.atomic
def set_password(*, user: User, password: str) -> User:
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.log(actor=user, record=user, action="set a password")
    return user


@transaction.atomic
def reset_password(*, user: User, password: str, actor: User | str) -> User:
    """Sets it without the old password. Whoever knew that one may have made API tokens, so all are revoked."""
    user.set_password(password)
    user.save(update_fields=["password"])
    audit.log(actor=actor, record=user, action="set a password")
    for token in user.tokens.all():
        audit.delete(actor=actor, record=token, action="revoked", parent=user)
    return user


@transaction.atomic
def authorise(
    *, actor: User, user: User, procedures: Sequence[str], valid_from: date, valid_until: date | None = None
) -> User:
    require(actor, MANAGER)
    if not user.is_technician:
        raise Refused(f"{user} is not a technician.")
    for procedure in procedures:
        record = Authorisation(user=user, procedure=procedure, valid_from=valid_from, valid_until=valid_until)
        audit.create(actor=actor, record=record, parent=user)
    return user


def end_authorisation(*, actor: User, authorisation: Authorisation, valid_until: date) -> User:
    require(actor, MANAGER)
    audit.change(
        actor=actor, record=authorisation, changes={"valid_until": valid_until}, parent=authorisation.user
    )
    return authorisation.user
