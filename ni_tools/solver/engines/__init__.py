"""The engines that questions are put to. protocol.py says what one does, and choice.py picks one."""
