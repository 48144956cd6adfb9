from django.db import migrations

from labcal.common.search import search_index


class Migration(migrations.Migration):
    dependencies = [("certificates", "0004_guard_truncation")]
    operations = [
        search_index("certificates_certificate", "number"),
    ]
