"""The `rabatz` command."""
