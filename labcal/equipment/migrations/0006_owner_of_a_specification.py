import django.db.models.deletion
from django.db import migrations, models


def name_the_owners(apps, _):
    for own in apps.get_model("equipment", "OwnSpecification").objects.select_related("instrument"):
        own.customer_id = own.instrument.customer_id
        own.save(update_fields=["customer"])


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0003_links_and_encrypted_secrets'),
        ('equipment', '0005_same_day_adjustment'),
    ]

    operations = [
        migrations.AddField(
            model_name='ownspecification',
            name='customer',
            field=models.ForeignKey(editable=False, null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='accounts.customer'),
        ),
        migrations.RunPython(name_the_owners, migrations.RunPython.noop),
    ]
