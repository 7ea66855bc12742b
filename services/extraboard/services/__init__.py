"""The services. They share only events: none imports another or reads another's tables."""
