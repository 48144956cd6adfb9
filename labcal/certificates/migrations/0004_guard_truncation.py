from django.db import migrations

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("certificates", "0003_languages")]
    operations = [
        append_only("certificates_snapshot"),
        append_only("certificates_issuedfile"),
        append_only("certificates_standarduse"),
    ]
