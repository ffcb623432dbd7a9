"""The commands under `drycast forecast`: statistical forecasts and their hindcasts."""
