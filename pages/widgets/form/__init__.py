"""What Correct and Compare both ask: the data, what is known of its errors, and the method."""
