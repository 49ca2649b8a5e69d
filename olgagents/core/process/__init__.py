"""The running process: its threads, its progress bar and Ctrl-C."""
