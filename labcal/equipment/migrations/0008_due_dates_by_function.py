from django.db import migrations, models
from django.db.models import Count


def start_following_certificates(apps, _):
    """The rule needs the present models and data sheets, so a job applies it once the server runs."""
    certificates = apps.get_model("equipment", "StandardCertificate").objects.filter(withdrawn=False)
    if certificates.order_by().values("standard").annotate(count=Count("pk")).filter(count__gt=1).exists():
        apps.get_model("jobs", "Job").objects.create(
            title="Bring the standards' due dates up to date",
            work="labcal.equipment.due_dates.follow_all_certificates",
            arguments={},
        )


class Migration(migrations.Migration):
    dependencies = [
        ("equipment", "0007_uncertain_coefficients"),
        ("jobs", "0001_jobs"),
    ]

    operations = [
        migrations.AddField(
            model_name="standardcertificate",
            name="discontinued",
            field=models.BooleanField(default=False, verbose_name="its remaining functions are no longer used"),
        ),
        migrations.RunPython(start_following_certificates, migrations.RunPython.noop),
    ]
