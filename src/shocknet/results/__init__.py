"""What all results share: saving, loading and how they were made."""
