"""The search over berths and their queues."""
