"""What goes on paper or into a file. The commands and the console share it."""
