from django.db import models


class Notice(models.Model):
    """A mail that was started, so that it goes only once."""

    key = models.CharField(max_length=100, unique=True)

    def __str__(self) -> str:
        return self.key

    @classmethod
    def claim(cls, key: str) -> bool:
        """False if this mail was started already, perhaps by another process."""
        _, is_new = cls.objects.get_or_create(key=key)
        return is_new
