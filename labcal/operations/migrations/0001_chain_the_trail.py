from django.db import migrations

from labcal.audit.chain import seal_existing


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_links_and_encrypted_secrets"),
        ("audit", "0005_chain"),
        ("calibrations", "0007_moved_amendments"),
        ("certificates", "0008_encrypted_signing_key"),
        ("common", "0002_reply_age"),
        ("equipment", "0006_owner_of_a_specification"),
        ("instrument_types", "0002_append_only"),
        ("methods", "0004_limits_and_retirement"),
    ]
    operations = [migrations.RunPython(lambda apps, _: seal_existing(apps), migrations.RunPython.noop)]
