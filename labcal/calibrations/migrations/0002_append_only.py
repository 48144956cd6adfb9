from django.db import migrations

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("calibrations", "0001_initial")]
    operations = [append_only("calibrations_reading"), append_only("calibrations_submission")]
