from django.db import migrations

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("audit", "0001_initial"), ("common", "0001_initial")]
    operations = [append_only("audit_entry"), append_only("common_storedfile")]
