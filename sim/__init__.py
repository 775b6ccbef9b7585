"""The engine, and all that works on any mechanism."""
