"""The command line: flags in, results and one plain message out."""
