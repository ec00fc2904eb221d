"""Uploads, entries and their stored runs."""
