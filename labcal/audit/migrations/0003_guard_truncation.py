from django.db import migrations

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("audit", "0002_append_only")]
    operations = [
        append_only("audit_entry"),
        append_only("common_storedfile"),
    ]
