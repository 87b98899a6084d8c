"""The methods of `kr`, by subject. Each only turns its arguments into an edit of `rabatz.live`."""
