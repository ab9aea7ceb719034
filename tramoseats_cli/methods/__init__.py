"""The decompositions other than SEATS, and analyses that apply to any of them."""
