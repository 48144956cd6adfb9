from base64 import b32encode
from functools import partial

import segno
from django.contrib.auth import views as auth_views
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.views.decorators.http import require_POST

from labcal.accounts import credentials, forms, services, tokens
from labcal.accounts.http import SignedIn
from labcal.common.access import CUSTOMER, STAFF, allow
from labcal.common.forms import form_page, run_form

change_password = allow(STAFF, CUSTOMER)(
    auth_views.PasswordChangeView.as_view(
        template_name="common/form.html",
        form_class=forms.ChangePasswordForm,
        success_url=reverse_lazy("accounts:profile"),
        extra_context={
            "title": "Change the password",
            "submit": "Change the password",
            "back": reverse_lazy("accounts:profile"),
        },
    )
)


@allow(STAFF, CUSTOMER)
def profile(request: SignedIn) -> HttpResponse:
    return form_page(
        request,
        forms.NumberFormatForm,
        partial(services.set_number_format, actor=request.user),
        title=request.user.name,
        then=request.path,
        template="accounts/profile.html",
        context={"uses_codes": credentials.code_device(request.user)},
        initial={"decimal_mark": request.user.decimal_mark},
    )


@allow(STAFF, CUSTOMER)
def new_token(request: SignedIn) -> HttpResponse:
    form = forms.TokenForm(request.POST or None, user=request.user)
    page = {"title": "New API token", "back": reverse("accounts:profile")}
    if key := run_form(form, partial(tokens.create_token, actor=request.user)):
        return render(
            request,
            "accounts/secret.html",
            {**page, "intro": "Copy it now: it is shown only once.", "secret": key},
        )
    return render(request, "common/form.html", {**page, "form": form, "submit": "Create"})


@allow(STAFF, CUSTOMER)
@require_POST
def revoke_token(request: SignedIn, pk: int) -> HttpResponse:
    tokens.revoke_token(actor=request.user, token_id=pk)
    return redirect("accounts:profile")


@allow(STAFF, CUSTOMER)
def two_step(request: SignedIn) -> HttpResponse:
    if credentials.code_device(request.user):
        return redirect("accounts:profile")
    device = credentials.pending_device(request.user)
    picture = segno.make(device.config_url).svg_data_uri(scale=4)
    return form_page(
        request,
        forms.CodeForm,
        partial(credentials.turn_on_codes, actor=request.user),
        title="Two-step sign-in",
        intro=(
            "Scan the picture with an authenticator app, or type in the key"
            f" {b32encode(device.bin_key).decode()}."
        ),
        submit="Turn on",
        then=reverse("accounts:profile"),
        template="accounts/two_step.html",
        context={"picture": picture},
    )
