"""Starts Java for hatstand. Internal, and apart so that the command need not import pandas."""
