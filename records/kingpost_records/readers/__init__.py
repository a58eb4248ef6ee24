"""The built-in readers. Each has `recognises(text)`, and `read(text)`, which gives channels."""
