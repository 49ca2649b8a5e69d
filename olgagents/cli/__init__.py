"""The command line. To keep `--help` fast, it imports late; so do the names of `olg`."""
