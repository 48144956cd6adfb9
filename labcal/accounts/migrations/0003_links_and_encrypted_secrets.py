from django.db import migrations, models

from labcal.accounts.two_step_keys import encrypted_key
from labcal.common.encryption import wipe_what_is_replaced


def encrypt_secrets(apps, editor):
    wipe_what_is_replaced(editor.connection)
    for device in apps.get_model("otp_totp", "TOTPDevice").objects.all():
        device.key = encrypted_key(device.key)
        device.save(update_fields=["key"])


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0002_languages'),
        ('otp_totp', '0003_add_timestamps'),
    ]

    operations = [
        migrations.CreateModel(
            name='CodeDevice',
            fields=[
            ],
            options={
                'proxy': True,
                'indexes': [],
                'constraints': [],
            },
            bases=('otp_totp.totpdevice',),
        ),
        migrations.AddField(
            model_name='user',
            name='link_epoch',
            field=models.PositiveIntegerField(default=0, editable=False),
        ),
        migrations.RunPython(encrypt_secrets),
    ]
