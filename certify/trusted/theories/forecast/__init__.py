"""The forecasting model. It is loaded only for statements about regret."""
