"""The receipt, job tags and the delivery note as PDF, and a dispatch's certificates as a ZIP."""

import base64
import io
import zipfile
from collections.abc import Sequence
from xml.etree import ElementTree

import zxingcpp
from django.http import HttpResponse

from labcal.accounts.models import Laboratory
from labcal.certificates import files
from labcal.common.downloads import download, safe_name
from labcal.common.errors import Refused
from labcal.common.pdf import paper, render_pdf
from labcal.orders.models import Dispatch, Item, Order
from labcal.orders.selectors import items, open_items, with_outcomes


def _data_address(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def _barcode(number: str) -> str:
    """Code 128, which every hand scanner reads."""
    barcode = zxingcpp.create_barcode(number, zxingcpp.BarcodeFormat.Code128)
    drawing = ElementTree.fromstring(zxingcpp.write_barcode_to_svg(barcode))
    drawing.set("viewBox", f"0 0 {drawing.get('width')} {drawing.get('height')}")
    drawing.set("preserveAspectRatio", "none")  # so that the style sheet sets the height of the bars
    return _data_address("image/svg+xml", ElementTree.tostring(drawing))


def _document(template: str, kind: str, number: str, **context: object) -> bytes:
    laboratory = Laboratory.current()
    logo = _data_address("image/png", bytes(laboratory.logo.content)) if laboratory.logo else ""
    head = {
        "laboratory": laboratory,
        "logo": logo,
        "kind": kind,
        "number": number,
        "barcode": _barcode(number),
    }
    return render_pdf(
        f"orders/papers/{template}.html", head | context, "orders/papers", css=paper(laboratory.paper_size)
    )


def receipt(order: Order) -> HttpResponse:
    """With the agreement as it now stands."""
    booked = items().filter(order=order, removal_reason="")
    return download(
        _document("receipt", "Receipt for order", order.number, order=order, items=booked),
        f"{order}-receipt.pdf",
    )


def _tags(tagged: Sequence[Item], name: str) -> HttpResponse:
    context = {"name": name, "tags": [(item, _barcode(item.number)) for item in tagged]}
    return download(render_pdf("orders/papers/tags.html", context, "orders/tags"), f"{name}.pdf")


def tags(order: Order) -> HttpResponse:
    if not (here := list(open_items().filter(order=order))):
        raise Refused(f"No item of {order} is still here.")
    return _tags(here, f"{order}-tags")


def tag(item: Item) -> HttpResponse:
    return _tags([item], f"{item.number}-tag")


def delivery_note(dispatch: Dispatch) -> bytes:
    return _document(
        "delivery_note", "Delivery note", dispatch.number, dispatch=dispatch, contents=dispatch.contents
    )


def delivery_note_download(dispatch: Dispatch) -> HttpResponse:
    return download(delivery_note(dispatch), f"{dispatch}.pdf")


def certificates_of(dispatch: Dispatch) -> bytes:
    """Those that are valid today, so an amendment in place of what it replaces. Empty if there is none."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for item in with_outcomes(dispatch.items.all()):
            for certificate in item.certificates:
                for kind in files.KINDS:
                    archive.writestr(files.name_of(certificate, kind), files.content_of(certificate, kind))
            for number, other in enumerate(item.certificates_from_elsewhere, 1):
                name = safe_name(f"{item.number}-{number}-{other.file.name}")
                archive.writestr(f"not issued here/{name}", bytes(other.file.content))
        is_empty = not archive.namelist()
    return b"" if is_empty else content.getvalue()


def certificates_download(dispatch: Dispatch) -> HttpResponse:
    if not (archive := certificates_of(dispatch)):
        raise Refused(f"The items of {dispatch} have no valid certificate.")
    return download(archive, f"{dispatch}-certificates.zip")
