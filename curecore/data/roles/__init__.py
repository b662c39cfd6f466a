"""What names and values suggest of a column's role: which endpoint, which unit, which arm is the control."""
