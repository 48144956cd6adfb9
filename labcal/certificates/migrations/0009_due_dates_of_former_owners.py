from django.db import migrations

from labcal.certificates.upgrade import drop_former_owners_due_dates


class Migration(migrations.Migration):
    dependencies = [("certificates", "0008_encrypted_signing_key"), ("equipment", "0006_owner_of_a_specification")]
    operations = [
        migrations.RunPython(lambda apps, _: drop_former_owners_due_dates(apps), migrations.RunPython.noop)
    ]
