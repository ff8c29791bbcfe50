"""
The best known codes as data, and the tables and plots that compare codes.
"""
