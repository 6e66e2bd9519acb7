"""Teams and their behaviours."""
