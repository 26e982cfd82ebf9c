"""Questions about any portfolio: its cases, its risk, its drivers and their uncertainty."""
