"""What all other packages share: errors, reading and writing files, formulas and patterns."""
