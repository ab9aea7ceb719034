"""An Adjustment as text, CSV, JSON, HTML and the original programs' tables."""
