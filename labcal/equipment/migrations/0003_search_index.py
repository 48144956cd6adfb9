from django.db import migrations

from labcal.common.search import search_index


class Migration(migrations.Migration):
    dependencies = [("equipment", "0002_as_found_values")]
    operations = [
        search_index("equipment_instrument", "serial", "asset_number", "description", "model"),
    ]
