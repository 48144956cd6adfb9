"""Instruments, standards, their certificates and transfer chains."""
