"""An Instance to the arrays that the core works on."""
