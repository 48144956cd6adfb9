from typing import Any

from django.core.management.base import CommandError

from labcal.accounts.commands import LaboratoryCommand
from labcal.certificates.models import Certificate
from labcal.certificates.verification import faults


class Command(LaboratoryCommand):
    help = "Re-hashes the issued files, recomputes every snapshot and checks the numbering."

    def handle(self, *args: Any, **options: Any) -> str:
        if found := list(faults()):
            raise CommandError("\n".join(found))
        return f"{Certificate.objects.count()} certificates verified."
