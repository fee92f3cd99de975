"""What engines work on and with: the problem and its features, the incumbent, the engine protocol and the tuning."""
