import labcal.common.encryption
from django.db import migrations


def encrypt_keys(apps, _):
    for key in apps.get_model("certificates", "SigningKey").objects.all():
        key.save(update_fields=["pkcs12"])


class Migration(migrations.Migration):

    dependencies = [
        ('certificates', '0007_meaning_of_own_values'),
    ]

    operations = [
        migrations.RunPython(lambda _, editor: labcal.common.encryption.wipe_what_is_replaced(editor.connection)),
        migrations.AlterField(
            model_name='signingkey',
            name='pkcs12',
            field=labcal.common.encryption.EncryptedBytes(),
        ),
        migrations.RunPython(encrypt_keys),
    ]
