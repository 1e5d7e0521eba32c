"""What lets a bundle explain itself: the archive guide, the product index and the table of passes."""
