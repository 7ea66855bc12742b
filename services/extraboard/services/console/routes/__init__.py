"""The pages, the actions and the API. Routes only translate requests."""
