class Watch:
    """Notes what the engines before it have reached. It refuses nothing, and does nothing."""

    def __init__(self):
        self.seen = []

    def refusal(self, problem, question):
        return None

    def improve(self, problem, incumbent, run):
        self.seen.append((incumbent.cost, incumbent.bound))
        return iter(())
