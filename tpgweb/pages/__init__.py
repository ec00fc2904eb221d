"""The pages that draw on many apps."""
