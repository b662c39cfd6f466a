"""From the files as read to the table that is analysed: joins and declared steps."""
