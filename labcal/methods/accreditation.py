from labcal.accounts.models import Laboratory
from labcal.methods.models import ScopeLine


def offers_accreditation() -> bool:
    """Whether the laboratory has an accredited scope, or a text that states its accreditation."""
    return bool(Laboratory.current().accreditation) or ScopeLine.objects.exists()
