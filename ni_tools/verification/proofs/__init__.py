"""The proof checker. Each module is one section of docs/proofs.md. No float is used."""
