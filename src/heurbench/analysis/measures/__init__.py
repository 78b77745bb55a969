"""The numbers that describe an algorithm's runs on an instance."""
