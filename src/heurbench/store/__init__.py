"""The stored runs: writing them safely, choosing those that count, and collecting them."""
