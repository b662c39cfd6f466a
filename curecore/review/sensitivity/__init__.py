"""The analysis under other models, shifted imputations and shorter follow-up."""
