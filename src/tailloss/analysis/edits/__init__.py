"""From a book to a book: trades, a stress, a rescaling and a past year."""
