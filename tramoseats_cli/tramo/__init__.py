"""TRAMO: the regression with ARIMA errors, and the automatic choice of it."""
