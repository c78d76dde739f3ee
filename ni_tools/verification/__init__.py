"""Rechecks results with networkx. It shares no code with expansion/, kernels/ or solver/."""
