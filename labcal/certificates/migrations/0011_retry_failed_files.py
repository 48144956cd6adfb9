from django.db import migrations

from labcal.certificates.upgrade import retry_failed_files


class Migration(migrations.Migration):
    dependencies = [("certificates", "0010_layouts"), ("jobs", "0001_jobs")]
    operations = [migrations.RunPython(lambda apps, _: retry_failed_files(apps), migrations.RunPython.noop)]
