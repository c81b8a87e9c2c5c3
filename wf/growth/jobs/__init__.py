"""Job files, and the logs and tables that they name."""
