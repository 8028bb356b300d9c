"""The layout `report`: a row for each component, and a column or a list for each sample."""
