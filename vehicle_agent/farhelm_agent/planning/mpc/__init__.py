"""Linear MPC along and across a path (Schitz, chapter 3)."""
