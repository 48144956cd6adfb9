"""The label that goes on a calibrated item."""

from django.http import HttpResponse

from labcal.accounts.models import LabelSize, Laboratory
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate
from labcal.certificates.pdf import qr_code
from labcal.certificates.snapshot_data import SnapshotData
from labcal.common.downloads import download
from labcal.common.errors import Refused
from labcal.common.pdf import render_pdf

USUAL_SIZE = "62x29"
MILLIMETRES_PER_POINT = 25.4 / 72
LINE_HEIGHT = 1.25
EMS_PER_LETTER = 0.62
LARGEST_TYPE = 10  # in points
SMALLEST_NAME = 5


def _lines(data: SnapshotData) -> list[str]:
    record = data["calibration"]
    lines = [data["number"], f"Serial {record['item']['serial']}", f"Measured {record['measured_on']}"]
    if record["due_on"]:
        lines.append(f"Due {record['due_on']}")
    if record["simulated"]:
        lines.append("Simulated readings")
    return lines


def label_pdf(data: SnapshotData, size: str) -> bytes:
    """The type shrinks until the number and the serial number fit whole. Only the laboratory's name is cut."""
    width, height = (float(side) for side in (size or USUAL_SIZE).split("x"))
    margin = 1.5 if height < 25 else 2.5
    qr = min(height - 2 * margin, width / 3)
    room = width - qr - 3 * margin
    lines = _lines(data)
    by_height = (height - 2 * margin) / ((len(lines) + 1) * LINE_HEIGHT)
    by_width = room / (EMS_PER_LETTER * max(map(len, lines)))
    type_size = min(min(by_height, by_width) / MILLIMETRES_PER_POINT, LARGEST_TYPE) - 0.05
    size_that_fits_name = (
        room / (EMS_PER_LETTER * len(data["laboratory"]["name"] or " ")) / MILLIMETRES_PER_POINT
    )
    name_size = min(type_size, max(size_that_fits_name, SMALLEST_NAME))
    css = (
        f"@page {{ size: {width}mm {height}mm; margin: {margin}mm }}"
        f" body {{ font-size: {type_size:.2f}pt; line-height: {LINE_HEIGHT} }}"
        f" .name {{ font-size: {name_size:.2f}pt }}"
        f" p {{ width: {room:.1f}mm }} img {{ width: {qr:.1f}mm }}"
    )
    context = {**data, "qr": qr_code(data["verify_url"]), "lines": lines}
    return render_pdf("certificates/label.html", context, "certificates/label", css=css)


def label(certificate: Certificate, size: str | None = None) -> HttpResponse:
    """`size` is in millimetres, such as 57x32. Without it, the laboratory's own size is used."""
    if not certificate.has_label:
        raise Refused(
            "There is no label for an item that failed, or for a certificate that is no longer valid."
        )
    if size and size not in (USUAL_SIZE, *LabelSize.values):
        raise Refused(
            f"Choose one of {', '.join(value or USUAL_SIZE for value in LabelSize.values)}.", "size"
        )
    document = label_pdf(snapshots.load(certificate), size or Laboratory.current().label_size)
    return download(document, f"{certificate}-label.pdf")
