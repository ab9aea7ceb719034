"""The review that a person signs: its page, its sheet of decisions, and the document of its changes."""
