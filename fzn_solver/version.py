"""The version number, which the package, the commands and MiniZinc all report."""

VERSION = "0.1.0"
