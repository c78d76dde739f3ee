"""What a plan leaves: its flow by each period, its cut, the fair shares and the routes. `choice.py` is the way in."""
