"""One module for each kind of output. Each does its own escaping."""
