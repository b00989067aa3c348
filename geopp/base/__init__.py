"""What every layer needs: errors, limits, option declarations, progress and threads."""
