"""What decides a run's result: files, their imports, and the ledger of our own code."""
