"""Self-contained HTML pages, with their figures as inline SVG."""
