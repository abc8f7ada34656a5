"""What history and an earlier plan settle before the solver starts."""
