"""What readers and writers share: schemas, names, units, fingerprints and settings."""
