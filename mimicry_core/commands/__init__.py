"""What the `mimicry` command runs. No notebook imports it."""
