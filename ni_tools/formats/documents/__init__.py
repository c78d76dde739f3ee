"""Our own documents, and their schemas."""
