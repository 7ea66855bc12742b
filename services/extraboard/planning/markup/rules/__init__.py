"""The rules that a markup must keep. Each is defined once here, and every search reads `Constraints`."""
