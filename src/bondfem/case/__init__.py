"""The typed case: its tables, its defaults and checks, and its file."""
