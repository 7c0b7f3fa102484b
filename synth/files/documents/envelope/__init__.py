"""The [envelope] table: limits of error, and accuracy classes."""
