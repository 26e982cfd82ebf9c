"""Tables, charts and sentences, with no file format chosen yet."""
