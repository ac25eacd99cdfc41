from callbacks.results import Results


def credit(results: Results) -> str:
    return f"Data: {results.view.whole.source}."


PANELS = {"credit": credit}
