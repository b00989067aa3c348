"""Batch jobs: many analyses from one TOML file."""
