"""Questions about the life-cycle economy that take more than one run."""
