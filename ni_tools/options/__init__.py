"""Every option, declared once. Its flag, its keyword in Python and the parser of its value all come from that."""
