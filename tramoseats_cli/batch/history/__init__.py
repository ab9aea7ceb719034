"""The record of a batch's releases, in an SQLite file of the output folder."""
