"""What every app uses, and that knows no app."""
