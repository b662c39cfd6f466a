"""The checks of the model and of the imputation."""
