"""`tsadj publish`: the figures, the tables, the SDMX file and the quality report of a publication."""
