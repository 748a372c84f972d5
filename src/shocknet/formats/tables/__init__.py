"""From text or sheets to columns."""
