"""The Django project: one app per subject."""
