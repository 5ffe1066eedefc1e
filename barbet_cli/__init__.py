"""The `barbet` command. Nothing in this package is public."""
