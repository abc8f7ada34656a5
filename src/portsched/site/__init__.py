"""Runs a site's own preparers, objectives and audits, and holds them to their promises."""
