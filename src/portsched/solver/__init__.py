"""From an Instance to arrays, through the core, and back to tasks."""
