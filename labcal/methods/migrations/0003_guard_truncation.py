from django.db import migrations

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("methods", "0002_append_only")]
    operations = [
        append_only("methods_ownprocedure", when="OLD.approved_by_id IS NOT NULL"),
    ]
