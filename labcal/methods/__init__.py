"""The procedures on offer, and the accredited scope."""
