"""The history database and the models file: what is stored, and how."""
