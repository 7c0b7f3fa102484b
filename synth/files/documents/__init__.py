"""This package reads the TOML documents: specs, designs, studies and mechanisms. Begin with specs.py."""
