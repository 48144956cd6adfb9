"""The procedures on offer, the laboratory's own among them, and the accredited scope."""
