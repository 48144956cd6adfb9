from django.db import migrations

from labcal.common.search import search_index


class Migration(migrations.Migration):
    dependencies = [("audit", "0003_guard_truncation")]
    operations = [
        search_index("audit_entry", "record_name", "record_kind", "actor_name", "action", "reason"),
    ]
