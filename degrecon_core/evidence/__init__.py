"""What users know of their errors (reported figures, a reference, repeats), and what that implies."""
