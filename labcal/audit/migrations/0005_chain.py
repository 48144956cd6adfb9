from django.db import migrations, models

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):

    dependencies = [
        ('audit', '0004_search_index'),
    ]

    operations = [
        migrations.CreateModel(
            name='Link',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('table', models.CharField(max_length=60)),
                ('row', models.BigIntegerField()),
                ('digest', models.CharField(blank=True, max_length=64)),
                ('position', models.PositiveBigIntegerField(null=True, unique=True)),
                ('hash', models.CharField(blank=True, max_length=64)),
            ],
        ),
        append_only("audit_link", when="OLD.position IS NOT NULL"),
    ]
