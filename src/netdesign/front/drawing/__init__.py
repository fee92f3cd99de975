"""The work behind `netdesign.front.plots`. These modules need matplotlib."""
