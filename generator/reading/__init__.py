"""From bytes to text, tables and arrays, for instance and result files alike. Internal to the libraries."""
