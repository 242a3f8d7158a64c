"""The method on arrays. Nothing here reads, writes or prints."""
