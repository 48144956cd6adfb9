"""API tokens."""

import hashlib
import secrets

from django.db import transaction
from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, exceptions

from labcal.accounts import controls
from labcal.accounts.models import Token, User
from labcal.audit import services as audit


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def _create(actor: User | str, user: User, name: str) -> str:
    key = secrets.token_hex(24)
    audit.create(actor=actor, record=Token(user=user, name=name, digest=_digest(key)), parent=user)
    return key


def create_token(*, actor: User, name: str) -> str:
    """The key is shown once and never stored."""
    return _create(actor, actor, name)


@transaction.atomic
def create_token_at_the_server(user: User) -> str:
    controls.note_for_approver(audit.OPERATOR, user, controls.Weakening.TOKEN)
    return _create(audit.OPERATOR, user, "Made on the command line")


def revoke_token(*, actor: User, token_id: int) -> None:
    for token in actor.tokens.filter(pk=token_id):
        audit.delete(actor=actor, record=token, action="revoked", parent=actor)


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = Token.objects.select_related("user").filter(digest=_digest(key), user__is_active=True).first()
        if token is None:
            raise exceptions.AuthenticationFailed("The token is unknown or revoked.")
        return token.user, token


class Scheme(TokenScheme):
    target_class = "labcal.accounts.tokens.TokenAuthentication"
    priority = 1
