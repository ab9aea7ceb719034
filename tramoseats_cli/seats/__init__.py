"""SEATS: the canonical decomposition of an ARIMA model, the estimates of its components, and their errors."""
