"""This package describes how a size varies from piece to piece: tolerances and their laws."""
