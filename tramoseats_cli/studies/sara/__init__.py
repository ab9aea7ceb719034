"""Maravall (1999), "An application of TRAMO and SEATS", the report for Istat's SARA project, reproduced."""
