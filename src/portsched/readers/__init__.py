"""Files to tables, and tables to an Instance or a Plan."""
