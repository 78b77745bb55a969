"""What a manuscript takes from a study beside its tables: labels, numbers and citations."""
