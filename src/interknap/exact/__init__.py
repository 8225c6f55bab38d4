"""The exact method: one folder for each proof, and `schedule/` to choose among them."""

from interknap.exact.schedule import solve_exact

__all__ = ["solve_exact"]
