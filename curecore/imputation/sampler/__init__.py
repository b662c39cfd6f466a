"""The chain, and the draws that it is made of."""
