"""What an amendment changes of the things that a certificate prints."""

from typing import Any

from labcal.budgets.figures import RULES
from labcal.calibrations.record import Record
from labcal.certificates.layout import tolerance_text

TEXTS = {
    "condition_on_receipt": "Condition on receipt",
    "place": "Place of the work",
    "received_on": "Received",
    "measured_on": "Measured",
    "due_on": "Due date agreed with the customer",
    "adjustment": "Adjustment",
    "remarks": "Remarks",
    "verdict": "Verdict",
}
PARTS = {
    "customer": {"name": "Customer", "address": "Address", "contact": "Contact"},
    "item": {
        "description": "Item",
        "maker": "Maker",
        "model": "Type",
        "serial": "Serial number",
        "asset_number": "Asset number",
    },
}


def _printed(record: Any) -> dict[tuple[str, str], str]:
    """By a phrase of the certificate, and which one of its kind it is."""
    found = {(label, ""): record[name] for name, label in TEXTS.items()}
    for part, labels in PARTS.items():
        found.update({(label, ""): (record[part] or {}).get(name, "") for name, label in labels.items()})
    for one in record["conditions"] + record["method"]["settings"] + record["method"]["options"]:
        found[one["label"], ""] = f"{one['text']} {one['unit']}".strip()
    found["Decision rule", ""] = RULES.get(record["decision_rule"], "")
    found["Departures", ""] = " ".join(one["message"] for one in record["departures"])
    found["Measured by", ""] = ", ".join(record["measured_by"])
    for one in record["standards"]:
        found["Standard", one["serial"]] = f"{one['description']} {one['certificate_number']}".strip()
    for point in record["points"]:
        which, result = point["label"], point["result"]
        while ("Result", which) in found:  # the same point was measured again
            which += "′"
        found["Result", which] = result["statement"]
        if decision := result.get("conformity"):
            found["Tolerance", which] = f"{tolerance_text(decision)} {result['unit']}".strip()
            found["Verdict", which] = decision["verdict"]
    return found


def changes_between(old: Record, new: Record) -> list[dict[str, str]]:
    before, now = _printed(old), _printed(new)
    if old["customer"] and old["customer"]["id"] != (new["customer"] and new["customer"]["id"]):
        # The new owner reads this, and is not to learn of the other customer.
        before.update({(label, ""): "" for label in PARTS["customer"].values()})
    return [
        {"what": key[0], "which": key[1], "before": before.get(key, ""), "now": now.get(key, "")}
        for key in {**before, **now}
        if before.get(key) != now.get(key)
    ]
