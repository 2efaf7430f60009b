"""Have a judge grade an answer or a whole run."""
