"""The textbook's procedure as tables: its methods, its steps and its sections."""
