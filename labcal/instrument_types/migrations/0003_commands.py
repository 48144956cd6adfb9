from django.db import migrations, models

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):
    dependencies = [("instrument_types", "0002_append_only")]
    operations = [
        migrations.AddField(
            model_name="typeversion",
            name="commands",
            field=models.JSONField(blank=True, default=list, editable=False),
        ),
        append_only("instrument_types_typeversion", when="OLD.approved_by_id IS NOT NULL"),
    ]
