"""This package gives what each part's dimensions are, before anything is drawn."""
