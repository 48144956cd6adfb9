from functools import partial

from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils.translation import get_language_info

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.certificates import forms, keys, signing, wording
from labcal.certificates.time_stamps import name_authority
from labcal.common.access import ADMIN, MANAGER, allow
from labcal.common.forms import form_page


@allow(ADMIN)
def signing_key(request: SignedIn) -> HttpResponse:
    key = signing.current_key()
    intro = f"Certificates are sealed with the key “{key}”."
    if key.self_signed:
        intro += " It is self-signed, so a PDF reader cannot confirm who holds it."
    action = partial(signing.install_key, actor=request.user)
    return form_page(
        request,
        forms.KeyForm,
        action,
        title="Signing key",
        intro=intro,
        submit="Use this key",
        then=request.path,
        template="certificates/sealing.html",
        context={"notice": keys.key_notice()},
    )


@allow(ADMIN)
def time_stamps(request: SignedIn) -> HttpResponse:
    return form_page(
        request,
        forms.AuthorityForm,
        partial(name_authority, actor=request.user),
        title="Time stamps",
        intro=(
            "A time stamp shows that a seal was made while its key was valid, so that it can still be checked years"
            " later. The authority gets only a hash, and nothing of the certificate."
        ),
        submit="Try it and save",
        then=request.path,
        template="certificates/sealing.html",
        initial={"time_stamp_url": Laboratory.current().time_stamp_url},
    )


@allow(MANAGER)
def phrases(request: SignedIn, language: str = "") -> HttpResponse:
    if language not in wording.SECOND_LANGUAGES:
        usual = Laboratory.current().language
        return redirect(
            "certificates:wording",
            usual if usual in wording.SECOND_LANGUAGES else wording.SECOND_LANGUAGES[0],
        )
    return form_page(
        request,
        forms.WordingForm,
        partial(wording.correct, actor=request.user, language=language),
        title="Certificate wording",
        intro=(
            "These phrases are machine-translated. Your corrections go on certificates issued from now on; "
            "an emptied field goes back to the original."
        ),
        then=request.path,
        template="certificates/wording.html",
        context={"languages": [(code, get_language_info(code)["name"]) for code in wording.SECOND_LANGUAGES]},
        phrases=wording.catalogue(language),
    )
