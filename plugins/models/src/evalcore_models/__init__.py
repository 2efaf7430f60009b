"""Chat models as judges and as targets."""
