"""Results as files, reports and pictures."""
