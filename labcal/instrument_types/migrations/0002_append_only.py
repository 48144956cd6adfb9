from django.db import migrations

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("instrument_types", "0001_initial")]
    operations = [append_only("instrument_types_typeversion", when="OLD.approved_by_id IS NOT NULL")]
