"""Which certificates of our own standards rest on a withdrawn one."""

from labcal.audit.models import Entry, key_of
from labcal.equipment.models import StandardCertificate

WITHDREW = "withdrew"  # the audit trail's action
CAUSE = "In doubt because of"


def _reached_from(certificate: StandardCertificate, relation: str) -> list[StandardCertificate]:
    """Those whose `relation` leads to this certificate in any number of steps, in the order of locking."""
    reached: set[int] = set()
    newest = {certificate.pk}
    while newest:
        linked = StandardCertificate.objects.filter(**{f"{relation}__in": newest})
        newest = set(linked.values_list("pk", flat=True)) - reached - {certificate.pk}
        reached |= newest
    return list(StandardCertificate.objects.filter(pk__in=reached).order_by("pk"))


def resting_on(certificate: StandardCertificate) -> list[StandardCertificate]:
    return _reached_from(certificate, "rests_on")


def _withdrawal_order(certificate: StandardCertificate) -> tuple[int, int]:
    entry = Entry.objects.filter(record=key_of(certificate), action=WITHDREW).order_by("id").first()
    entry_id = entry.pk if entry else 0
    return entry_id, certificate.pk


def causes_of(certificate: StandardCertificate) -> list[StandardCertificate]:
    """The withdrawn certificates that are still to be judged.

    They are judged in the order of their withdrawal, so all before the flagged one have been cleared.
    """
    flagged = certificate.doubted_because_of
    if flagged is None:
        return []
    withdrawn = {behind for behind in _reached_from(certificate, "supports") if behind.withdrawn}
    in_order = sorted(withdrawn | {flagged}, key=_withdrawal_order)
    return in_order[in_order.index(flagged) :]
