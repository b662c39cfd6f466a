"""What a table holds: its patients, its gaps and its doubtful cells."""
