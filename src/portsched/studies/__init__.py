"""Questions that take many plans or many runs to answer."""
