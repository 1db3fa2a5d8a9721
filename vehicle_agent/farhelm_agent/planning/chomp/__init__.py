"""Two-step constrained CHOMP (Schitz, chapter 2)."""
