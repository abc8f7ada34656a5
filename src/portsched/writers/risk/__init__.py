"""How sure a plan is, for the console, for programs and as a page."""
