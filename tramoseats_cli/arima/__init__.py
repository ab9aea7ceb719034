"""Seasonal ARIMA models with regressors: likelihood, estimation and forecasts."""
