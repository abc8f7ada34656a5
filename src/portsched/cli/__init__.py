"""The command line: parses options and calls the public API."""

from portsched.cli.app import main

__all__ = ["main"]
