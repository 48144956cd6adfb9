"""Completes what was stored before snapshot format 3.

Migrations run these, and so does restoring a backup of that time. Each may run twice.
"""

import json
from typing import TYPE_CHECKING

from django.apps.registry import Apps
from django.db.models import F

from labcal.budgets.figures import printed
from labcal.calibrations.record import Record
from labcal.calibrations.upgrade import upgraded
from labcal.certificates.snapshot_data import StoredSnapshot
from procedures.references import freedom

if TYPE_CHECKING:
    from labcal.equipment.models import StandardCertificate

# The procedures of that time, and the temperature that those with one of their own refer to.
DIRECTIONS = {
    "substitution": "source",
    "inductance-chain": "source",
    "direct-source": "source",
    "direct-meter": "measure",
    "ohmmeter": "measure",
}
REFERENCE_TEMPERATURES = {"substitution": "23"}


def _complete_values(entered: "StandardCertificate", record: Record) -> None:
    temperatures = (noted.get("value", "") for noted in record["conditions"] if noted["unit"] == "°C")
    recorded_temperature = next(temperatures, "")
    has_points_as_left = any(point["stage"] == "as-left" for point in record["points"])
    final = [point for point in record["points"] if point["final"]]
    for row, point in zip(entered.values.order_by("id"), final, strict=True):
        result = point["result"]
        assert result
        is_own_meter = point["measurement"].startswith("own-") and row.states == "error"
        row.direction = DIRECTIONS.get(point["measurement"], "measure" if is_own_meter else "")
        row.temperature = REFERENCE_TEMPERATURES.get(point["measurement"], recorded_temperature)
        row.dof = freedom.to_state(result["dof"], printed(result).k)
        was_not_repeated = has_points_as_left and point["stage"] != "as-left"
        row.before_adjustment = bool(record["adjustment"]) and (
            point["stage"] == "as-found" or was_not_repeated
        )
        row.save()


def _complete_traceability(apps: Apps, entered: "StandardCertificate", record: Record) -> None:
    register = apps.get_model("equipment", "StandardCertificate").objects
    behind = list(register.filter(pk__in=[used["certificate_id"] for used in record["standards"]]))
    entered.rests_on.set(behind)
    entered.traceable = bool(behind) and all(other.traceable for other in behind)
    # One that we issued and then amended is withdrawn too, without any doubt about its values.
    withdrawn = (other for other in behind if other.withdrawn and not _was_amended(apps, other.pk))
    inherited = (other.doubted_because_of for other in behind if other.doubted_because_of_id)
    entered.doubted_because_of = next(withdrawn, None) or next(inherited, None)
    entered.save()


def complete_own_values(apps: Apps) -> None:
    """Gives the values that we certified the meaning that their snapshots show."""
    issued = apps.get_model("certificates", "Certificate").objects.exclude(registered_as=None)
    for certificate in issued.select_related("snapshot", "registered_as").order_by("sequence").iterator(50):
        snapshot: StoredSnapshot = json.loads(certificate.snapshot.text)
        if snapshot["format"] > 2:
            continue
        record = upgraded(snapshot["calibration"])
        assert certificate.registered_as
        _complete_values(certificate.registered_as, record)
        _complete_traceability(apps, certificate.registered_as, record)


def _was_amended(apps: Apps, entered: int) -> bool:
    issued = apps.get_model("certificates", "Certificate").objects
    return bool(issued.filter(registered_as=entered, status="superseded").exists())


def drop_former_owners_due_dates(apps: Apps) -> None:
    """An instrument that changed owner kept the due date of a certificate that was issued to the former one."""
    issued = apps.get_model("certificates", "Certificate").objects
    instruments = apps.get_model("equipment", "Instrument").objects
    of_others = issued.filter(instrument__due_on=F("due_on"), instrument__customer__isnull=False).exclude(
        customer=F("instrument__customer")
    )
    for instrument, owner in list(of_others.values_list("instrument", "instrument__customer")):
        theirs = issued.filter(instrument=instrument, customer=owner, status="valid")
        due_on = theirs.order_by("measured_on", "sequence").values_list("due_on", flat=True).last()
        instruments.filter(pk=instrument).update(due_on=due_on)


def retry_failed_files(apps: Apps) -> None:
    """Files that an earlier version could not make, as with a control character in a name, can now be made."""
    failed = apps.get_model("jobs", "Job").objects.filter(
        state="failed", work="labcal.certificates.files.render_files"
    )
    failed.update(state="waiting", tries=0)
