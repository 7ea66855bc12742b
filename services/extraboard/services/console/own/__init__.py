"""A reserve's own page: their wishes, their days and their calendar, and nobody else's."""
