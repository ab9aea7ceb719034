"""Self-contained HTML pages, and their charts. docs/pages.md says which file does what."""
