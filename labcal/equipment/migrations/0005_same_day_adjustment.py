from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('equipment', '0004_meaning_of_values'),
    ]

    operations = [
        migrations.AddField(
            model_name='standardcertificate',
            name='precedes_adjustment',
            field=models.BooleanField(default=False, editable=False),
        ),
    ]
