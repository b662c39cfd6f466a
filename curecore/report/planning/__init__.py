"""A trial's plan and an ongoing trial's outlook, in words, tables and charts."""
