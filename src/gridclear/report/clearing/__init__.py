"""One clearing, or several of one book, put into words and pictures for the terminal and a page."""
