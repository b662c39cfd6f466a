"""The Plan a trial page, and "How much longer?" on Follow-up."""
