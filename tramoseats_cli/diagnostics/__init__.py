"""Statistical tests, and the grades made of them."""
