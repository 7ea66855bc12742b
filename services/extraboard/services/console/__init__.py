"""Web pages, the JSON API and the webhook, from a read model that is built out of events."""
