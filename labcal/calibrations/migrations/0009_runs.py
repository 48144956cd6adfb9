import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

from labcal.audit.triggers import append_only


class Migration(migrations.Migration):

    dependencies = [
        ('calibrations', '0008_terms_of_the_work'),
        ('equipment', '0006_owner_of_a_specification'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name='assignment',
            name='suggested',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='reading',
            name='batch',
            field=models.CharField(blank=True, max_length=32),
        ),
        migrations.AddField(
            model_name='reading',
            name='instrument',
            field=models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='equipment.instrument'),
        ),
        migrations.AddField(
            model_name='reading',
            name='reply',
            field=models.CharField(blank=True, max_length=200),
        ),
        migrations.AddField(
            model_name='reading',
            name='taken_at',
            field=models.DateTimeField(null=True),
        ),
        migrations.CreateModel(
            name='Run',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('key', models.CharField(max_length=32)),
                ('simulated', models.BooleanField(default=False)),
                ('trial', models.BooleanField(default=False)),
                ('seen_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('ended', models.BooleanField(default=False)),
                ('message', models.CharField(blank=True, max_length=500)),
                ('awaits_entry', models.BooleanField(default=False)),
                ('columns', models.PositiveIntegerField(default=0)),
                ('done', models.PositiveIntegerField(default=0)),
                ('total', models.PositiveIntegerField(default=0)),
                ('seconds_left', models.PositiveIntegerField(null=True)),
                ('instruments', models.ManyToManyField(related_name='+', to='equipment.instrument')),
                ('meter', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='equipment.instrument')),
                ('point', models.ForeignKey(null=True, on_delete=django.db.models.deletion.SET_NULL, related_name='+', to='calibrations.point')),
                ('session', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='+', to='calibrations.session')),
                ('technician', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        append_only('calibrations_reading'),
    ]
