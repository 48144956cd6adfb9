from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.accounts import credentials, filters, forms, services, tokens
from labcal.accounts.models import Authorisation, Customer, Laboratory, Token, User
from labcal.common.access import ADMIN, EVERY_ROLE, MANAGER, STAFF
from labcal.common.api.bodies import validated
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    ApiView,
    action_handler,
    create_handler,
    detail_handler,
    documented,
    endpoint,
    list_handler,
    update_handler,
)

CUSTOMER_RECORD = serializer_of(Customer, "version", *forms.CustomerForm.Meta.fields)
AUTHORISATION = serializer_of(Authorisation, "procedure", "valid_from", "valid_until")
USER = serializer_of(
    User, "version", "customer", *forms.UserForm.Meta.fields, authorisations=AUTHORISATION(many=True)
)
LABORATORY = serializer_of(Laboratory, "version", *forms.LaboratoryForm.Meta.fields)
TOKEN = serializer_of(Token, "name", "created_at")
MANAGER_OR_ADMIN = MANAGER | ADMIN


@extend_schema(summary="Whose token this is", responses=USER)
def me(view: ApiView, request: Request) -> Response:
    return view.respond(USER, view.actor)


@documented(None, None, "Revoke one of your tokens", status=204)
def revoke(view: ApiView, request: Request, pk: int) -> Response:
    tokens.revoke_token(actor=view.actor, token_id=view.get_object().pk)
    return Response(status=204)


@documented(None, dict, "Make a link that sets the password, and mail it if possible")
def invite(view: ApiView, request: Request, pk: int) -> Response:
    link, mailed = credentials.invite(actor=view.actor, user=view.get_object(), site=view.site)
    return Response({"link": link, "mailed": mailed})


@extend_schema(responses=LABORATORY)
def laboratory(view: ApiView, request: Request) -> Response:
    return view.respond(LABORATORY, Laboratory.current())


@documented(forms.LaboratoryForm, LABORATORY, "Change the profile and policies", partial=True)
def change_laboratory(view: ApiView, request: Request) -> Response:
    changes = validated(forms.LaboratoryForm, request.data, instance=Laboratory.current())
    return view.respond(LABORATORY, services.update_laboratory(actor=view.actor, **changes))


urlpatterns = [
    endpoint("me/", "me", EVERY_ROLE, get=me),
    endpoint(
        "tokens/",
        "tokens",
        EVERY_ROLE,
        lambda user: Token.objects.filter(user=user.pk).order_by("id"),
        get=list_handler(TOKEN),
    ),
    endpoint(
        "tokens/<int:pk>/",
        "token",
        EVERY_ROLE,
        lambda user: Token.objects.filter(user=user.pk),
        delete=revoke,
    ),
    endpoint("laboratory/", "laboratory", MANAGER_OR_ADMIN, get=laboratory, patch=change_laboratory),
    endpoint(
        "customers/",
        "customers",
        STAFF,
        Customer.objects,
        filters=filters.CustomerFilter,
        get=list_handler(CUSTOMER_RECORD),
        post=create_handler(services.create_customer, forms.CustomerForm, CUSTOMER_RECORD),
    ),
    endpoint(
        "customers/<int:pk>/",
        "customer",
        STAFF,
        Customer.objects,
        get=detail_handler(CUSTOMER_RECORD),
        patch=update_handler(services.update_customer, forms.CustomerForm, CUSTOMER_RECORD, on="customer"),
    ),
    endpoint(
        "customers/<int:pk>/users/",
        "customer_users",
        MANAGER_OR_ADMIN,
        Customer.objects,
        post=create_handler(services.create_user, forms.CustomerUserForm, USER, on="customer"),
    ),
    endpoint(
        "people/",
        "users",
        MANAGER_OR_ADMIN,
        User.objects.prefetch_related("authorisations"),
        filters=filters.UserFilter,
        get=list_handler(USER),
        post=create_handler(services.create_user, forms.UserForm, USER),
    ),
    endpoint(
        "people/<int:pk>/",
        "user",
        MANAGER_OR_ADMIN,
        User.objects,
        get=detail_handler(USER),
        patch=update_handler(services.update_user, forms.UserForm, USER, on="user"),
    ),
    endpoint("people/<int:pk>/invite/", "invite", MANAGER_OR_ADMIN, User.objects, secret=True, post=invite),
    endpoint(
        "people/<int:pk>/reset-two-step/",
        "reset_codes",
        ADMIN,
        User.objects,
        post=action_handler(credentials.reset_codes, None, None, on="user"),
    ),
    endpoint(
        "people/<int:pk>/authorise/",
        "authorise",
        MANAGER,
        User.objects,
        post=action_handler(services.authorise, forms.AuthorisationForm, USER, on="user"),
    ),
    endpoint(
        "people/authorisations/<int:pk>/end/",
        "end_authorisation",
        MANAGER,
        Authorisation.objects,
        post=action_handler(services.end_authorisation, forms.EndForm, USER, on="authorisation"),
    ),
]
