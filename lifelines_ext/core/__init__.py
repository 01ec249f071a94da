"""What the subjects share. It imports none of them."""
