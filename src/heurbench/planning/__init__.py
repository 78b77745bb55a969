"""Works out which runs of a study are missing or stale, and packs them into jobs."""
