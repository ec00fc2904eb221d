"""The manual on the site: the pages of docs/, and the reference of the two libraries."""
