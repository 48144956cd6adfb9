from django.db import models


class Notice(models.Model):
    """A mail that was started, so that it goes only once."""

    key = models.CharField(max_length=100, unique=True)

    def __str__(self) -> str:
        return self.key
