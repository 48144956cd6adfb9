from django.db import migrations

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0003_languages")]
    operations = [
        append_only("calibrations_reading"),
        append_only("calibrations_submission"),
    ]
