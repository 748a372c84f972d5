"""How far a ranking depends on pulse length and dissipation."""
