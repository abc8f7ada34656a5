"""The planning board: a page on this machine, in front of the session's desk."""

from portsched.board.server import Board

__all__ = ["Board"]
