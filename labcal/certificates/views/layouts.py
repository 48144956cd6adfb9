from functools import partial

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.calibrations.models import Session
from labcal.certificates import layouts, preview
from labcal.certificates.layout_forms import LayoutForm, NotationForm
from labcal.certificates.models import Layout
from labcal.common.access import MANAGER, allow
from labcal.common.forms import form_page


@allow(MANAGER)
def overview(request: SignedIn) -> HttpResponse:
    special = Layout.objects.exclude(customer=None, instrument_type=None).select_related(
        "customer", "instrument_type"
    )
    return form_page(
        request,
        NotationForm,
        partial(layouts.choose_notation, actor=request.user),
        title="Certificate layouts",
        intro="A change reaches the certificates that are approved after it. Issued ones stay as they are.",
        then=request.path,
        template="certificates/layouts.html",
        context={"special": special},
        instance=Laboratory.current(),
    )


def _editor(request: SignedIn, layout: Layout, *, title: str, is_usual: bool) -> HttpResponse:
    return form_page(
        request,
        LayoutForm,
        partial(layouts.save_layout, actor=request.user, layout=layout),
        title=title,
        intro="What every certificate must hold is always printed, so there is nothing here that you can break.",
        then=reverse("certificates:layouts"),
        template="certificates/layout.html",
        context={"calibrations": preview.calibrations_to_try(layout), "layout": layout, "is_usual": is_usual},
        instance=layout,
        is_usual=is_usual,
    )


@allow(MANAGER)
def usual(request: SignedIn) -> HttpResponse:
    return _editor(request, layouts.usual_layout(), title="The laboratory's layout", is_usual=True)


@allow(MANAGER)
def new(request: SignedIn) -> HttpResponse:
    copy = layouts.usual_layout()
    copy.pk = None
    copy._state.adding = True
    copy.mark = None
    return _editor(request, copy, title="A layout for a customer or a type", is_usual=False)


@allow(MANAGER)
def edit(request: SignedIn, pk: int) -> HttpResponse:
    layout = get_object_or_404(Layout, pk=pk)
    return _editor(request, layout, title=str(layout), is_usual=layout.is_usual)


@allow(MANAGER)
@require_POST
def remove(request: SignedIn, pk: int) -> HttpResponse:
    layouts.remove_layout(actor=request.user, layout=get_object_or_404(Layout, pk=pk))
    messages.success(request, "The layout is removed.")
    return redirect("certificates:layouts")


def _chosen(request: SignedIn, name: str) -> int:
    """The posted id, or 0 for none."""
    text = request.POST.get(name, "")[:18]
    return int(text) if text.isdecimal() else 0


@allow(MANAGER)
@require_POST
def pictures(request: SignedIn) -> HttpResponse:
    """The pages of a draft in the layout that the editor's form now holds. Nothing is saved."""
    layout = Layout.objects.filter(pk=_chosen(request, "layout")).first() or layouts.usual_layout()
    form = LayoutForm(request.POST, request.FILES, user=request.user, instance=layout, is_usual=True)
    form.fields.pop("version", None)
    if not form.is_valid():
        return JsonResponse(
            {"error": " ".join(str(error) for errors in form.errors.values() for error in errors)}
        )
    if form.cleaned_data.get("remove_mark"):
        form.instance.mark = None
    _, mark = form.cleaned_data["mark_file"] or ("", b"")
    design = layouts.design_of(form.instance, Laboratory.current().notation, mark)
    session = Session.objects.filter(pk=_chosen(request, "calibration")).first()
    return JsonResponse({"pages": preview.preview_pages(design, session)})
