"""Completes what was stored before snapshot format 3.

Migrations run these, and so does restoring a backup of that time. Each may run twice.
"""

import json

from django.apps.registry import Apps
from django.db.models import F

from procedures.references import freedom

# The procedures of that time, and the temperature that those with one of their own refer to.
DIRECTIONS = {
    "substitution": "source",
    "inductance-chain": "source",
    "direct-source": "source",
    "direct-meter": "measure",
    "ohmmeter": "measure",
}
REFERENCE_TEMPERATURES = {"substitution": "23"}
PLACE = ("measurement", "function", "nominal", "unit", "frequency", "range")


def complete_own_values(apps: Apps) -> None:
    """Gives the values that we certified the meaning that their snapshots show."""
    issued = apps.get_model("certificates", "Certificate").objects.exclude(registered_as=None)
    held = apps.get_model("equipment", "StandardCertificate").objects
    for certificate in issued.select_related("snapshot", "registered_as").order_by("sequence").iterator(50):
        snapshot = json.loads(certificate.snapshot.text)
        if snapshot["format"] > 2:
            continue
        record, entered = snapshot["calibration"], certificate.registered_as
        assert entered
        recorded = next(
            (noted.get("value", "") for noted in record["conditions"] if noted["unit"] == "°C"), ""
        )
        again = {
            tuple(point[part] for part in PLACE) for point in record["points"] if point["stage"] == "as-left"
        }
        final = [
            point
            for point in record["points"]
            if point["stage"] == "as-left" or tuple(point[part] for part in PLACE) not in again
        ]
        for row, point in zip(entered.values.order_by("id"), final, strict=True):
            of_own_procedure = point["measurement"].startswith("own-") and row.states == "error"
            row.direction = DIRECTIONS.get(point["measurement"], "measure" if of_own_procedure else "")
            row.temperature = REFERENCE_TEMPERATURES.get(point["measurement"], recorded)
            row.dof = freedom.to_state(point["result"]["dof"], point["result"]["k_text"])
            row.before_adjustment = bool(record["adjustment"]) and (
                point["stage"] == "as-found" or (bool(again) and point["stage"] != "as-left")
            )
            row.save()
        behind = list(held.filter(pk__in=[used["certificate_id"] for used in record["standards"]]))
        entered.rests_on.set(behind)
        entered.traceable = bool(behind) and all(other.traceable for other in behind)
        # One that we issued and then amended is withdrawn too, without any doubt about its values.
        withdrawn = (other for other in behind if other.withdrawn and not _was_amended(apps, other.pk))
        inherited = (other.doubted_because_of for other in behind if other.doubted_because_of_id)
        entered.doubted_because_of = next(withdrawn, None) or next(inherited, None)
        entered.save()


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
