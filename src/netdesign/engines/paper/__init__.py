"""The programmes of Bansal, Mao and Misra. They share no recurrence with the ladder engine, so each checks the other."""
