"""The tokens in links that set a password."""

from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db.models import F

from labcal.accounts.models import User


class LinkTokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return f"{super()._make_hash_value(user, timestamp)}{user.link_epoch or ''}"

    def check_token(self, user: User | None, token: str | None) -> bool:
        return user is not None and user.is_active and super().check_token(user, token)


link_tokens = LinkTokens()


def cancel_links(user: User) -> None:
    User.objects.filter(pk=user.pk).update(link_epoch=F("link_epoch") + 1)
    user.refresh_from_db(fields=["link_epoch"])
