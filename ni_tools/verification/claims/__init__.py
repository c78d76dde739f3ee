"""The claims of each document, checked in the order of the table in docs/proofs.md."""
