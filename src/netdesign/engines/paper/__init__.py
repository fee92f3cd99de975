"""The paper's programmes. They share no recurrence with the ladder engine, and so can check it."""
