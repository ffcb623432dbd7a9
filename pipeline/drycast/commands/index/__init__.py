"""The commands under `drycast index`: drought indices."""
