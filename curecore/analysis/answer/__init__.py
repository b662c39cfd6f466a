"""Does the arm matter, by how much, and is it cure or delay?"""
