"""The chain from a certificate up to the outside institutes."""

from dataclasses import dataclass, field

from labcal.calibrations.record import StandardRecord
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate
from labcal.equipment.models import Instrument, StandardCertificate


@dataclass(frozen=True)
class Link:
    standard: Instrument
    roles: list[str]
    certificate: StandardCertificate | None  # none for a transfer standard
    ours: Certificate | None  # where we issued that certificate
    behind: list["Link"] = field(default_factory=list)


def chain_of(certificate: Certificate) -> list[Link]:
    """Its standards as it was issued, each with those behind it."""
    record = snapshots.load(certificate)["calibration"]
    uses = {
        (use.standard_id, use.standard_certificate_id): use
        for use in certificate.uses.select_related("standard", "standard_certificate__origin")
    }

    def link(printed: StandardRecord, behind: list[Link]) -> Link:
        use = uses[printed["id"], printed["certificate_id"]]
        ours = getattr(use.standard_certificate, "origin", None)
        return Link(
            use.standard, printed["roles"], use.standard_certificate, ours, chain_of(ours) if ours else behind
        )

    # A transfer chain's steps name their standards in words, from the certified one to the item.
    named = {
        f"{standard['description']} ({standard['serial']})": standard for standard in record["standards"]
    }
    paths = dict.fromkeys(
        tuple(step["from"] for step in point["data"].get("steps", ())) for point in record["points"]
    )
    links: list[Link] = []
    for path in paths:
        behind: list[Link] = []
        for name in path:
            behind = [link(named[name], behind)]
        links += behind
    chained = {named[name]["id"] for path in paths for name in path}
    return links + [link(standard, []) for standard in record["standards"] if standard["id"] not in chained]
