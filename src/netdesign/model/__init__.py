"""Networks, designs, errors and exact numbers."""
