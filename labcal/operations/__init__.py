"""Serving, logs, background work and backups."""
