import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0003_links_and_encrypted_secrets'),
        ('calibrations', '0006_operating_points'),
    ]

    operations = [
        migrations.AddField(
            model_name='session',
            name='moved_to',
            field=models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.customer'),
        ),
    ]
