from django.db import migrations

from labcal.certificates.upgrade import complete_own_values


class Migration(migrations.Migration):
    dependencies = [("certificates", "0006_list_indexes"), ("equipment", "0004_meaning_of_values")]
    operations = [migrations.RunPython(lambda apps, _: complete_own_values(apps), migrations.RunPython.noop)]
