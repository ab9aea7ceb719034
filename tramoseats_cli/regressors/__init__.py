"""Regression variables: calendar, holiday, outlier and intervention."""
