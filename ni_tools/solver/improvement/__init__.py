"""What attacks say of every choice of projects, and the choice that they like best. docs/method.md explains."""
