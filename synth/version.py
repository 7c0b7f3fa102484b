"""The version is stated here alone. The package, its reports and its metadata all read it."""

__version__ = "0.3.0"
