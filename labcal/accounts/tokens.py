"""API tokens."""

import hashlib
import secrets
from typing import Any

from drf_spectacular.authentication import TokenScheme
from rest_framework import authentication, exceptions

from labcal.accounts.models import Token, User
from labcal.audit import services as audit


def _digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def create_token(*, actor: User, name: str) -> str:
    """The key is shown once and never stored."""
    key = secrets.token_hex(24)
    audit.create(actor=actor, record=Token(user=actor, name=name, digest=_digest(key)), parent=actor)
    return key


def revoke_token(*, actor: User, token_id: int) -> None:
    for token in actor.tokens.filter(pk=token_id):
        audit.delete(actor=actor, record=token, action="revoked", parent=actor)


class TokenAuthentication(authentication.TokenAuthentication):
    def authenticate_credentials(self, key: str) -> tuple[User, Any]:
        token = Token.objects.select_related("user").filter(digest=_digest(key), user__is_active=True).first()
        if token is None:
            raise exceptions.AuthenticationFailed("The token is unknown or revoked.")
        return token.user, token


class Scheme(TokenScheme):
    target_class = "labcal.accounts.tokens.TokenAuthentication"
    priority = 1
