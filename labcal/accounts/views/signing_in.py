from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.messages.views import SuccessMessageMixin
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.crypto import constant_time_compare

from labcal.accounts import credentials, forms, services
from labcal.accounts.links import link_tokens
from labcal.accounts.models import Laboratory, User
from labcal.accounts.selectors import setup_code
from labcal.common.access import public
from labcal.common.errors import Refused
from labcal.common.forms import form_page
from labcal.common.rates import exceeds
from labcal.common.search import same_text

RESETS_AN_HOUR = 5

_sign_in = auth_views.LoginView.as_view(template_name="accounts/sign_in.html", form_class=forms.SignInForm)
sign_out = public(auth_views.LogoutView.as_view())


class SetPasswordView(SuccessMessageMixin, auth_views.PasswordResetConfirmView):
    template_name = "accounts/set_password.html"
    form_class = forms.SetPasswordForm
    token_generator = link_tokens
    success_url = reverse_lazy("accounts:sign_in")
    success_message = "Your password is set. Sign in with it."


set_password = public(SetPasswordView.as_view())


@public
def sign_in(request: HttpRequest) -> HttpResponseBase:
    return _sign_in(request) if Laboratory.objects.exists() else redirect("accounts:first_start")


@public
def first_start(request: HttpRequest) -> HttpResponse:
    if Laboratory.objects.exists():
        return redirect("accounts:sign_in")
    if not constant_time_compare(request.GET.get("code", ""), setup_code()):
        page = {
            "title": "This laboratory is not set up yet",
            "intro": "Open the link that “labcal serve” printed when it started. It holds the code for setting up.",
            "is_dead_end": True,
        }
        return render(request, "common/trouble.html", page, status=409)

    # Behind HTTPS, this is the address that others use too.
    site = request.build_absolute_uri("/") if request.is_secure() else ""

    def set_up(
        *,
        laboratory: str,
        address: str,
        country: str,
        time_zone: str,
        public_address: str,
        password: str,
        allow_self_approval: bool,
        procedures: list[str],
        **person: str | bool,
    ) -> str:
        profile = Laboratory(
            name=laboratory,
            address=address,
            country=country,
            time_zone=time_zone,
            allow_self_approval=allow_self_approval,
            public_address=public_address or site,
        )
        user = services.found_laboratory(
            laboratory=profile, administrator=User(**person), password=password, procedures=procedures
        )
        login(request, user, settings.AUTHENTICATION_BACKENDS[-1])
        return reverse("dashboard:home")

    return form_page(
        request,
        forms.FirstStartForm,
        set_up,
        title="Set up your laboratory",
        intro="You become its administrator. Everything here can be changed later.",
        submit="Create the laboratory",
        done="The laboratory is ready.",
        initial={"public_address": site},
    )


@public
def forgotten(request: HttpRequest) -> HttpResponse:
    title = "Forgotten password"
    if not settings.EMAIL_HOST:
        intro = "Ask the laboratory for a new link to set your password."
        return render(request, "common/trouble.html", {"title": title, "intro": intro})

    def send(email: str) -> list[bool]:
        if exceeds(f"reset {email.lower()}", most=RESETS_AN_HOUR, seconds=3600):
            raise Refused(
                "Several links were asked for already. Look in your mail, or wait an hour.", "email"
            )
        site = request.build_absolute_uri("/")
        return [
            credentials.send_password_link(user, site)
            for user in User.objects.filter(same_text("email", email))
        ]

    return form_page(
        request,
        forms.ForgottenForm,
        send,
        title=title,
        submit="Send a link",
        done="If we know that address, a link is on its way.",
        then=reverse("accounts:sign_in"),
    )
