"""The command line: parses options and calls a Session."""

from portsched.cli.app import main

__all__ = ["main"]
