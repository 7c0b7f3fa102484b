"""What each part's dimensions are, before anything is drawn."""
