"""Where queues form on roads, and how far they spill back."""
