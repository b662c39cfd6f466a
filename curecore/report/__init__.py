"""What results say, as sentences, tables and figures."""
