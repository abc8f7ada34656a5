"""Plans and instances to files and to the terminal."""
