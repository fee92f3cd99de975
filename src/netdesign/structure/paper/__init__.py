"""The parse tree and the upgrade gadget of Bansal, Mao and Misra."""
