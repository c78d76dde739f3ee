"""What each picture holds, as plain shapes."""
